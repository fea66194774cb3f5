import { type ReactNode, useEffect, useId, useRef } from 'react';
import { countOf, formatCount } from '../../base';
import { visible } from '../../output';
import type { FindingCard } from '../../worker/views/overview';
import { secondsText } from '../charts/ticks';
import { useSpan } from '../charts/useSpan';
import { CopyButton } from '../common/CopyButton';
import { Icon, SeverityIcon } from '../common/Icon';
import { findingLink } from '../links/address';
import { goTo, useStore } from '../state/store';
import { useViewState } from '../state/view-state';

const FIRST_OPEN = 2;
const FIRST_SHOWN = 12;

/** With `startOpen`, the worst are open from the start. */
export function FindingList({
  findings,
  startOpen,
}: {
  findings: FindingCard[];
  startOpen?: boolean;
}): ReactNode {
  const wanted = useStore((state) => state.finding);
  const [isWhole, setWhole] = useViewState(`all findings ${!!startOpen}`, false);
  const shown = findings.filter(({ id }, place) => isWhole || place < FIRST_SHOWN || id === wanted);
  if (findings.length === 0) return null;
  return (
    <>
      <ul className="findings">
        {shown.map((finding, place) => (
          <Finding
            key={finding.id}
            finding={finding}
            isWanted={finding.id === wanted}
            startOpen={!!startOpen && place < FIRST_OPEN}
          />
        ))}
      </ul>
      {shown.length < findings.length && (
        <button className="link table-foot" onClick={() => setWhole(true)}>
          Show {formatCount(findings.length - shown.length)} more
        </button>
      )}
    </>
  );
}

function Finding({
  finding,
  isWanted,
  startOpen,
}: {
  finding: FindingCard;
  isWanted: boolean;
  startOpen: boolean;
}): ReactNode {
  const { id, rule, severity, title, detail, advice, count, evidence, lead, file } = finding;
  const [zero] = useSpan();
  const body = useId();
  const item = useRef<HTMLLIElement>(null);
  const [choice, setChoice] = useViewState<{ open: boolean; whileWanted: boolean } | null>(
    `finding ${id}`,
    null,
  );
  const open = choice?.whileWanted === isWanted ? choice.open : isWanted || startOpen;
  useEffect(() => {
    if (isWanted) item.current?.scrollIntoView({ block: 'nearest' });
  }, [isWanted]);

  const everything = { timeRange: null, finding: id, selected: lead?.row ?? null };
  return (
    <li ref={item} className="finding" data-severity={severity} aria-current={isWanted || undefined}>
      <div className="finding-head">
        <SeverityIcon severity={severity} />
        <h3>
          <button
            aria-expanded={open}
            aria-controls={body}
            onClick={() => setChoice({ open: !open, whileWanted: isWanted })}
          >
            <span>{visible(title)}</span>
            <Icon name={open ? 'up' : 'down'} />
          </button>
        </h3>
        {evidence > 0 && (
          <button
            className="button small"
            onClick={() => goTo({ ...everything, view: 'exchanges', filter: `finding == ${id}` })}
          >
            {countOf(evidence, 'exchange')} <Icon name="right" />
          </button>
        )}
      </div>
      <div id={body} className="finding-body" hidden={!open}>
        <p>
          <Prose text={detail} />
        </p>
        <p>
          <strong>What to try</strong> <Prose text={advice} />
        </p>
        <div className="finding-foot">
          <span className="muted">
            <code>{rule}</code>
            {count > 1 && ` · ${formatCount(count)} times`}
            {lead && ` · at ${secondsText(lead.time - zero, 1e6)}`}
          </span>
          <span className="spacer" />
          {evidence > 0 && (
            <button
              className="button small quiet link"
              onClick={() => goTo({ ...everything, view: 'timeline', filter: '', timeRange: finding.range })}
            >
              On the timeline
            </button>
          )}
          {file > 0 && (
            <button
              className="button small quiet link"
              onClick={() => goTo({ ...everything, view: 'files', filter: '', file })}
            >
              File's history
            </button>
          )}
          <CopyButton className="button small quiet link" text={() => findingLink(id)}>
            Copy link
          </CopyButton>
        </div>
      </div>
    </li>
  );
}

/** A word in backticks is a field's name, and advice can end in a command. */
const CODE = /(?<= )`(\w+)`(?=[ ,.])|(?<=: )(tcpdump -.*)$/;

function Prose({ text }: { text: string }): ReactNode {
  const parts = visible(text).split(CODE);
  return parts.map((part, at) => (at % 3 === 0 ? part : part && <code key={at}>{part}</code>));
}
