import { pace } from '../capture';
import type { Analysis } from '../findings';
import type { OpenCapture } from '../library/open-capture';
import type { ExportFormat } from '../output';
import type { HandleId } from '../protocols';
import { handleTerm, type Scope } from '../query';
import { endpointsOf, endpointText, exchangeId } from '../trace';
import { reportClock } from './loading';
import { termsOf } from './views/table';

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

export type ExportListener = (fraction: number | null, bytes: number) => void;

type Candidates = Partial<Record<ExportScope, Omit<ExportChoice, 'count'> & { scope: Scope }>>;

function candidatesOf(
  analysis: Analysis,
  scope: Scope,
  selected: number | null,
  chosenFile: HandleId | null,
): Candidates {
  const { trace, paths } = analysis;
  const candidates: Candidates = { all: { about: '', tag: '', scope: {} } };
  if (scope.filter || scope.timeRange) {
    const about = [scope.filter, scope.timeRange && 'the chosen time'].filter(Boolean).join(', in ');
    candidates.filtered = { about, tag: 'filtered', scope };
  }
  const file = chosenFile ?? (selected === null ? 0 : paths.fileOf(selected));
  const filter = handleTerm(trace, file);
  if (filter) {
    const path = paths.at(file, selected ?? Infinity);
    candidates.handle = { about: path, tag: path.slice(path.lastIndexOf('/') + 1), scope: { filter } };
  }
  if (selected !== null) {
    const { client, server } = endpointsOf(trace, selected);
    const id = exchangeId(trace, selected);
    const terms = termsOf(analysis, selected);
    candidates.conversation = {
      about: `${endpointText(client)} → ${endpointText(server)}`,
      tag: `${client.address}-${client.port}`,
      scope: { filter: terms.conversation },
    };
    candidates.exchange = { about: id, tag: id, scope: { filter: terms.exchange } };
  }
  return candidates;
}

/** What can be exported from where the user is. */
export function exportChoices(
  capture: OpenCapture,
  scope: Scope,
  selected: number | null,
  file: HandleId | null,
): Partial<Record<ExportScope, ExportChoice>> {
  const entries = Object.entries(candidatesOf(capture.analysis, scope, selected, file));
  return Object.fromEntries(
    entries.map(([name, { scope, ...choice }]) => [
      name,
      { ...choice, count: capture.select(scope).rows.length },
    ]),
  );
}

/** No string or array ever holds the export: it goes to the file, or to Blobs, which the browser moves to disk. */
export async function saveExport(
  capture: OpenCapture,
  scope: Scope,
  request: ExportRequest,
  signal: AbortSignal,
  listener: ExportListener,
): Promise<Blob | 'saved' | 'stopped'> {
  const candidate = candidatesOf(capture.analysis, scope, request.selected, request.file)[request.scope];
  if (!candidate) throw new Error('There is nothing of that kind to export.');
  const file = await request.target?.createWritable();
  const parts: Blob[] = [];
  const isDue = reportClock();
  let bytes = 0;
  const onProgress = (fraction: number | null): void => void (isDue() && listener(fraction, bytes));
  try {
    for await (const chunk of capture.export(candidate.scope, request.format, { signal, onProgress })) {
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
