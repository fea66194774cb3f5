import type { ReactNode } from 'react';
import { formatCount, formatDuration, formatSize } from '../../base/units';
import { HoldStatus } from '../../model/holds/hold-table';
import { visible } from '../../output/escape';
import type { TimeRange } from '../../worker/messages';
import type { Brief } from '../../worker/views/brief';
import type { Focus } from '../../worker/views/file-operations';
import type { FileStory, HoldLine, Some } from '../../worker/views/file-story';
import { PathText } from '../charts/PathText';
import { secondsText } from '../charts/ticks';
import { useSpan } from '../charts/useSpan';
import { WayIn } from '../charts/WayIn';
import { select, setTimeRange } from '../state/store';

interface Props {
  story: FileStory;
  onMore(): void;
}

interface TableProps<T> {
  title: string;
  className: string;
  lines: Some<T>;
  headings: string[];
  cells(line: T, index: number): ReactNode[];
  onMore(): void;
}

function StoryTable<T>({ title, className, lines, headings, cells, onMore }: TableProps<T>): ReactNode {
  if (lines.count === 0) return null;
  return (
    <section>
      <table className={`table story-table ${className}`} aria-label={title}>
        <thead>
          <tr>
            <th scope="col">
              <h3>{title}</h3>
            </th>
            {headings.map((heading) => (
              <th key={heading} scope="col">
                {heading}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {lines.first.map((line, index) => (
            <tr key={index}>
              {cells(line, index).map((cell, column) => (
                <td key={column}>{cell}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      {lines.count > lines.first.length && (
        <button type="button" className="link table-foot" onClick={onMore}>
          Show more of the {formatCount(lines.count)}
        </button>
      )}
    </section>
  );
}

/** A moment of the history, which selects its exchange. */
function Step({ at, children }: { at: Brief | null; children: ReactNode }): ReactNode {
  const [zero] = useSpan();
  if (!at) return <span className="muted">{children}</span>;
  return (
    <button
      type="button"
      className="way-in"
      title={`${at.name} by ${at.client}`}
      onClick={() => select(at.row)}
    >
      {children} <span className="muted">{secondsText(at.time - zero, 1e6)}</span>
    </button>
  );
}

/** Where in the file's life something lasted. A missing end reaches the edge. */
function Lifetime({
  life,
  from,
  to,
  className,
}: {
  life: TimeRange | null;
  from: Brief | null;
  to: Brief | null;
  className: string;
}): ReactNode {
  if (!life) return null;
  const percent = (time: number): number => (100 * (time - life[0])) / (life[1] - life[0] || 1);
  const [left, right] = [
    from ? Math.max(percent(from.time), 0) : 0,
    to ? Math.min(percent(to.time), 100) : 100,
  ];
  return (
    <span className="lifetime" data-class={className}>
      <span style={{ left: `${Math.min(left, 100)}%`, width: `${Math.max(right - left, 0)}%` }} />
    </span>
  );
}

const BEGAN = {
  seen: 'first seen',
  mounted: 'mounted',
  created: 'created',
  linked: 'linked',
  renamed: 'renamed',
  moved: 'directory moved',
};
const ENDED = {
  removed: 'removed',
  replaced: 'replaced',
  renamed: 'renamed',
  moved: 'directory moved',
  vanished: 'found gone',
};

export function Names({ story, onMore }: Props): ReactNode {
  return (
    <StoryTable
      title="Names"
      className="story-names"
      lines={story.names}
      onMore={onMore}
      headings={['from', 'until', 'over time']}
      cells={({ path, began, start, ended, end }) => [
        <PathText path={path} />,
        <Step at={start}>{BEGAN[began]}</Step>,
        <Step at={end}>{ended ? ENDED[ended] : 'the end'}</Step>,
        <Lifetime life={story.life} from={began === 'seen' ? null : start} to={end} className="namespace" />,
      ]}
    />
  );
}

function holdText({ bytes, exclusive }: HoldLine): string {
  const access = exclusive ? 'write' : 'read';
  if (!bytes) return access;
  const [offset, length] = bytes;
  if (length === Infinity) return `${access}, ${offset === 0 ? 'whole file' : `from ${formatCount(offset)}`}`;
  return `${access}, ${formatCount(offset)}–${formatCount(offset + length - 1)}`;
}

function HoldEnd({ hold: { status, end, asked } }: { hold: HoldLine }): ReactNode {
  if (status === HoldStatus.Denied) {
    return (
      <Step at={end ?? asked}>
        <span className="failed">denied</span>
      </Step>
    );
  }
  if (status === HoldStatus.Waiting) return <Step at={null}>still waiting</Step>;
  if (status === HoldStatus.Held) return <Step at={null}>the end</Step>;
  if (status === HoldStatus.Lost) return <Step at={end}>lost in a restart</Step>;
  return <Step at={end}>{status === HoldStatus.Cancelled ? 'cancelled' : (end?.name ?? 'released')}</Step>;
}

export function Holds({
  story,
  onMore,
  focus,
  onFocus,
}: Props & { focus: Focus; onFocus(focus: Focus): void }): ReactNode {
  return (
    <StoryTable
      title="Opens and locks"
      className="story-holds"
      lines={story.holds}
      onMore={onMore}
      headings={['by', 'from', 'until', 'over time']}
      cells={(hold, index) => {
        const { label, state, client, owner, asked, granted, recalled, end, status } = hold;
        const start = granted ?? asked;
        return [
          <span className="hold">
            <button
              type="button"
              className="way-in"
              title="Show only its operations"
              aria-pressed={focus === index}
              onClick={() => onFocus(focus === index ? 'all' : index)}
            >
              <span className="effect" data-about="hold">
                {label}
              </span>{' '}
              {holdText(hold)}
            </button>
            {asked && granted && asked.row !== granted.row && <Step at={asked}>waited from</Step>}
            {recalled && <Step at={recalled}>recalled</Step>}
            <span className="muted ellipsis" title={visible(owner)}>
              {state ? (
                <>
                  stateid <code>{state}</code>
                </>
              ) : (
                visible(owner)
              )}
            </span>
          </span>,
          client,
          <Step at={start}>{start?.name ?? 'before'}</Step>,
          <HoldEnd hold={hold} />,
          <Lifetime
            life={story.life}
            from={start}
            to={status === HoldStatus.Denied ? start : end}
            className={granted || !asked ? 'locking' : 'other'}
          />,
        ];
      }}
    />
  );
}

export function Bursts({ story, onMore }: Props): ReactNode {
  const [zero] = useSpan();
  return (
    <StoryTable
      title="Bursts of writing"
      className="story-bursts"
      lines={story.bursts}
      onMore={onMore}
      headings={['by', 'writes', 'data', 'rate', 'offsets']}
      cells={({ client, range, writes, bytes, low, high, term }) => [
        <button
          type="button"
          className="way-in"
          title="Choose this time range"
          onClick={() => setTimeRange(range)}
        >
          {secondsText(range[0] - zero, 1e6)}{' '}
          <span className="muted">for {formatDuration(range[1] - range[0])}</span>
        </button>,
        client,
        <WayIn terms={[term]}>{formatCount(writes)}</WayIn>,
        formatSize(bytes),
        range[1] > range[0] ? `${formatSize((bytes * 1e9) / (range[1] - range[0]))}/s` : '–',
        <span
          title={`${formatCount(low)} to ${formatCount(high)}`}
        >{`${formatSize(low)} to ${formatSize(high)}`}</span>,
      ]}
    />
  );
}
