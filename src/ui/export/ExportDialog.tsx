import { proxy } from 'comlink';
import { type ReactNode, useEffect, useState } from 'react';
import { countOf, formatSize } from '../../base';
import { type ExportFormat, safeFileName, visible } from '../../output';
import type { ExportChoice, ExportScope } from '../../worker/exporting';
import { Dialog } from '../common/Dialog';
import { Banner } from '../common/Problem';
import { currentSubject, engine } from '../state/engine';
import { messageOf, showDialog, useIsFromLink, useStore } from '../state/store';
import { useQuery } from '../state/useQuery';
import { download, pickFile } from './save';
import './export.css';

const SCOPES: Record<ExportScope, string> = {
  all: 'Everything',
  filtered: 'The filtered set',
  conversation: 'This conversation',
  handle: 'This handle',
  exchange: 'This exchange',
};

const FORMATS: Record<ExportFormat, { label: string; about: string; extension: string }> = {
  json: { label: 'JSON', about: 'Every field, grouped by conversation', extension: 'json' },
  ndjson: { label: 'NDJSON', about: 'An exchange a line, for jq or DuckDB', extension: 'ndjson' },
  csv: { label: 'CSV', about: 'The main columns, for a spreadsheet', extension: 'csv' },
  snoop: { label: 'snoop text', about: 'A line for each call and reply', extension: 'txt' },
  pcap: { label: 'pcap', about: 'The packets, file data too, for Wireshark', extension: 'pcap' },
};

/** From this size on, the export goes straight to a file that the user picks, where the browser allows it. */
const STREAMED_FROM = 100_000;
const CAPTURE_EXTENSIONS = /(\.(pcapng|pcap|cap|snoop|gz|tgz|zst|lz4|bz2|zip|tar))+$/i;

function fileName(choice: ExportChoice, format: ExportFormat): string {
  const [first] = useStore.getState().capture?.names ?? [''];
  // An excerpt is never offered under the name of the capture itself.
  const part = choice.tag || (format === 'pcap' ? 'rpc' : '');
  const stem = [first.replace(CAPTURE_EXTENSIONS, '').slice(0, 32), part].filter(Boolean).join('-');
  return `${safeFileName(stem)}.${FORMATS[format].extension}`;
}

interface OptionProps {
  group: string;
  label: string;
  about: string;
  checked: boolean;
  disabled?: boolean;
  onChoose(): void;
}

function Option({ group, label, about, checked, disabled, onChoose }: OptionProps): ReactNode {
  return (
    <label className="check export-option">
      <input
        type="radio"
        name={group}
        aria-label={label}
        checked={checked}
        disabled={disabled}
        onChange={onChoose}
      />
      <span>
        {label}
        <small className="muted ellipsis" title={about}>
          {about}
        </small>
      </span>
    </label>
  );
}

function ExportForm(): ReactNode {
  const selected = useStore((state) => state.selected);
  const file = useStore((state) => (state.view === 'files' ? state.file : null));
  const isFromLink = useIsFromLink();
  const { data: choices } = useQuery((asker) => asker.exportChoices(selected, file), [selected, file]);
  const [chosenScope, setScope] = useState<ExportScope>();
  const [format, setFormat] = useState<ExportFormat>('json');
  const [progress, setProgress] = useState<{ fraction: number | null; bytes: number } | null>(null);
  const [problem, setProblem] = useState('');
  useEffect(() => () => void engine.stopExport(), []);

  const scope = chosenScope ?? (isFromLink ? 'exchange' : choices?.filtered ? 'filtered' : 'all');
  const choice = choices?.[scope];

  async function run(): Promise<void> {
    if (!choice) return;
    const name = fileName(choice, format);
    const target = choice.count >= STREAMED_FROM ? await pickFile(name) : null;
    if (target === 'cancelled') return;
    setProblem('');
    setProgress({ fraction: 0, bytes: 0 });
    const listener = proxy((fraction: number | null, bytes: number) =>
      setProgress((now) => now && { fraction, bytes }),
    );
    try {
      const result = await engine.export(
        currentSubject(),
        { scope, selected, file, format, target },
        listener,
      );
      if (result instanceof Blob) download(result, name);
      if (result !== 'stopped') showDialog(null);
    } catch (error) {
      setProblem(`The export failed: ${messageOf(error)}`);
    }
    setProgress(null);
  }

  return (
    <form
      className="export"
      onSubmit={(event) => {
        event.preventDefault();
        if (progress) void engine.stopExport();
        else void run();
      }}
    >
      <fieldset disabled={!!progress}>
        <legend>Exchanges</legend>
        {(Object.keys(SCOPES) as ExportScope[]).map((each) => {
          const offered = isFromLink && each !== 'exchange' ? undefined : choices?.[each];
          const lacking = isFromLink
            ? 'Needs the capture'
            : each === 'filtered'
              ? 'No filter or time range is set'
              : selected === null
                ? 'No exchange is selected'
                : 'This exchange has none';
          const about = offered
            ? [countOf(offered.count, 'exchange'), visible(offered.about)].filter(Boolean).join(' · ')
            : choices
              ? lacking
              : '…';
          return (
            <Option
              key={each}
              group="scope"
              label={SCOPES[each]}
              about={about}
              checked={each === scope}
              disabled={!offered}
              onChoose={() => setScope(each)}
            />
          );
        })}
      </fieldset>
      <fieldset disabled={!!progress}>
        <legend>Format</legend>
        {(Object.keys(FORMATS) as ExportFormat[]).map((each) => (
          <Option
            key={each}
            group="format"
            label={FORMATS[each].label}
            about={FORMATS[each].about}
            checked={each === format}
            disabled={isFromLink && each === 'pcap'}
            onChoose={() => setFormat(each)}
          />
        ))}
      </fieldset>
      {problem && <Banner severity="error">{problem}</Banner>}
      <div className="export-foot">
        {progress ? (
          <>
            <progress aria-label="Exporting" value={progress.fraction ?? undefined} />
            <span className="muted">{formatSize(progress.bytes)}</span>
          </>
        ) : (
          <code className="muted ellipsis spacer">{choice && fileName(choice, format)}</code>
        )}
        <button className={`button ${progress ? '' : 'primary'}`} data-autofocus>
          {progress ? 'Cancel' : 'Download'}
        </button>
      </div>
    </form>
  );
}

export function ExportDialog(): ReactNode {
  return (
    <Dialog title="Export">
      <ExportForm />
    </Dialog>
  );
}
