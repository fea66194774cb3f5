import { pace } from '../capture/pace';
import type { Rows } from '../findings/finding';
import { exportExchanges, type ExportFormat } from '../output/export';
import type { HandleId } from '../protocols/facts';
import { applyFilter, compileFilter } from '../query/filter';
import { handleTerm } from '../query/terms';
import { endpointsOf, exchangeId } from '../trace/rows';
import { endpointText } from './detail';
import { reportClock } from './loading';
import { termsOf } from './row-terms';
import type { Scope } from './scope';

export type ExportScope = 'all' | 'filtered' | 'conversation' | 'handle' | 'exchange';

export interface ExportChoice {
  count: number;
  /** Which filter, conversation, file or exchange it is. */
  about: string;
  /** For the file's name. */
  tag: string;
}

export interface ExportRequest {
  scope: ExportScope;
  selected: number | null;
  file: HandleId | null;
  format: ExportFormat;
  /** Without one, the export comes back as a Blob. */
  target: FileSystemFileHandle | null;
}

type Candidates = Partial<Record<ExportScope, Omit<ExportChoice, 'count'> & { rows(): Rows }>>;

function candidatesOf(scope: Scope, selected: number | null, chosenFile: HandleId | null): Candidates {
  const { analysis, filter, timeRange } = scope;
  const { trace, paths } = analysis;
  const matching =
    (term = '') =>
    (): Rows =>
      applyFilter(analysis, compileFilter(term));
  const candidates: Candidates = { all: { about: '', tag: '', rows: () => null } };
  if (filter || timeRange) {
    const about = [filter, timeRange && 'the chosen time'].filter(Boolean).join(', in ');
    candidates.filtered = { about, tag: 'filtered', rows: () => scope.rows };
  }
  const file = chosenFile ?? (selected === null ? 0 : paths.fileOf(selected));
  const fileTerm = handleTerm(trace, file);
  if (fileTerm) {
    const path = paths.at(file, selected ?? trace.exchanges.length);
    candidates.handle = { about: path, tag: path.slice(path.lastIndexOf('/') + 1), rows: matching(fileTerm) };
  }
  if (selected !== null) {
    const { client, server } = endpointsOf(trace, selected);
    const id = exchangeId(trace, selected);
    candidates.conversation = {
      about: `${endpointText(client)} → ${endpointText(server)}`,
      tag: `${client.address}-${client.port}`,
      rows: matching(termsOf(analysis, selected).conversation),
    };
    candidates.exchange = { about: id, tag: id, rows: () => Uint32Array.of(selected) };
  }
  return candidates;
}

/** The scopes that can be exported from where the user is. */
export function exportChoices(
  scope: Scope,
  selected: number | null,
  file: HandleId | null,
): Partial<Record<ExportScope, ExportChoice>> {
  const total = scope.analysis.trace.exchanges.length;
  const entries = Object.entries(candidatesOf(scope, selected, file));
  return Object.fromEntries(
    entries.map(([name, { rows, ...choice }]) => [name, { ...choice, count: rows()?.length ?? total }]),
  );
}

/** No string or array ever holds the export: it goes to the file, or to Blobs, which the browser moves to disk. */
export async function runExport(
  scope: Scope,
  request: ExportRequest,
  signal: AbortSignal,
  listener: (fraction: number | null, bytes: number) => void,
): Promise<Blob | 'saved' | 'stopped'> {
  const candidate = candidatesOf(scope, request.selected, request.file)[request.scope];
  if (!candidate) throw new Error('There is nothing of that kind to export.');
  const file = await request.target?.createWritable();
  const parts: Blob[] = [];
  const isDue = reportClock();
  let bytes = 0;
  const onProgress = (fraction: number | null): void => void (isDue() && listener(fraction, bytes));
  try {
    for await (const chunk of exportExchanges(scope.analysis, candidate.rows(), request.format, {
      signal,
      onProgress,
    })) {
      if (file) await file.write(chunk as Uint8Array<ArrayBuffer>);
      else parts.push(new Blob([chunk as Uint8Array<ArrayBuffer>]));
      bytes += chunk.length;
      await pace();
    }
    signal.throwIfAborted();
  } catch (error) {
    await file?.abort().catch(() => {});
    if (signal.aborted) return 'stopped';
    throw error;
  }
  await file?.close();
  if (file) return 'saved';
  const blob = new Blob(parts, { type: 'application/octet-stream' });
  // A Blob for which there was no room fails only when it is read.
  await blob
    .slice(-1)
    .arrayBuffer()
    .catch(() => {
      throw new Error('this browser has no room for so much. Export less, or use `nfscope export`.');
    });
  return blob;
}
