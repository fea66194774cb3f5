import {
  captureInfo,
  type CaptureInfo,
  type Exchange,
  EXPORT_FORMATS,
  type ExportFormat,
  type FileHistory,
  type FileSummary,
  type FindingSummary,
  type StreamedHistory,
  type Summary,
} from '../output';
import type { Scope } from '../query';
import type { OpenCapture } from './open-capture';

/**
 * A capture that has been read. `filter` is in the language of `--filter`, and a mistake in it throws a
 * `FilterError` at once. All results are plain data, as the command line's JSON has them.
 */
export interface Capture {
  /** Its size and health. */
  readonly info: CaptureInfo;
  count(filter?: string): number;
  /** In the order of their first messages. Each is decoded when it is reached, by reading the input again. */
  exchanges(filter?: string): AsyncIterable<Exchange>;
  /** What `nfscope summary --json` prints. */
  summary(filter?: string): Summary;
  /** The worst first. */
  findings(filter?: string): FindingSummary[];
  /** What `nfscope files --json` prints. */
  files(filter?: string): FileSummary[];
  /** What `nfscope files --history PATH --json` prints: one for each file that had this path, and none if none had. */
  history(path: string, filter?: string): Promise<FileHistory[]>;
  /** The bytes that `nfscope export` writes. */
  export(format: ExportFormat, filter?: string): AsyncIterable<Uint8Array>;
  /** Frees open files and temporary storage. After it, only `info` can be used. */
  close(): Promise<void>;
}

function scopeOf(filter: string = ''): Scope {
  if (typeof filter !== 'string') throw new TypeError('A filter is a string, such as "proc == WRITE".');
  return { filter };
}

/** The part of an open capture that the package promises. */
export function captureOf(capture: OpenCapture): Capture {
  async function* whileOpen<Item>(
    items: AsyncIterable<Item>,
    keep = (item: Item) => item,
  ): AsyncGenerator<Item> {
    capture.checkOpen();
    for await (const item of items) {
      yield keep(item);
      capture.checkOpen();
    }
  }

  return {
    info: captureInfo(capture.trace),
    count: (filter) => capture.select(scopeOf(filter)).rows.length,
    exchanges: (filter) => whileOpen(capture.exchanges(scopeOf(filter))),
    summary: (filter) => capture.summary(scopeOf(filter)),
    findings: (filter) => capture.findings(scopeOf(filter)),
    files: (filter) => [...capture.files(scopeOf(filter))],
    history(path, filter) {
      if (typeof path !== 'string') throw new TypeError('A path is a string, as `files()` gives it.');
      const whole = async (history: StreamedHistory): Promise<FileHistory> => {
        const batches = [];
        for await (const batch of whileOpen(history.operations)) batches.push(batch);
        return { ...history, operations: batches.flat() };
      };
      return Promise.all(capture.histories(scopeOf(filter), path).map(whole));
    },
    export(format, filter) {
      if (!EXPORT_FORMATS.includes(format))
        throw new TypeError(`The formats are ${EXPORT_FORMATS.join(', ')}.`);
      // The exporters reuse their buffer, and callers keep chunks.
      return whileOpen(capture.export(scopeOf(filter), format), (chunk) => chunk.slice());
    },
    close: () => capture.close(),
  };
}
