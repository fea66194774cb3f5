import { CaptureError } from '../capture/capture';
import type { Analysis } from '../findings/analysis';
import type { Rows } from '../findings/finding';
import { rowCount } from '../output/batches';
import { captureInfo, type CaptureInfo } from '../output/capture-info';
import { type Exchange, exchangesOf } from '../output/exchange';
import { EXPORT_FORMATS, exportExchanges, type ExportFormat } from '../output/export';
import { filesOf, type FileSummary } from '../output/files';
import { findingsOf, type FindingSummary, type Summary, summaryOf } from '../output/summary';
import { applyFilter, compileFilter } from '../query/filter';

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
  /** The bytes that `nfscope export` writes. */
  export(format: ExportFormat, filter?: string): AsyncIterable<Uint8Array>;
  /** Frees open files and temporary storage. After it, only `info` can be used. */
  close(): Promise<void>;
}

export function captureOf(analysis: Analysis): Capture {
  const { trace } = analysis;
  let closed = false;

  function checkOpen(): void {
    if (closed) throw new CaptureError('The capture is closed.');
  }

  function choose(filter = ''): Rows {
    checkOpen();
    if (typeof filter !== 'string') throw new TypeError('A filter is a string, such as "proc == WRITE".');
    return applyFilter(analysis, compileFilter(filter));
  }

  async function* whileOpen<Item>(
    items: AsyncIterable<Item>,
    keep = (item: Item) => item,
  ): AsyncGenerator<Item> {
    checkOpen();
    for await (const item of items) {
      yield keep(item);
      checkOpen();
    }
  }

  return {
    info: captureInfo(trace),
    count: (filter) => rowCount(trace, choose(filter)),
    exchanges: (filter) => whileOpen(exchangesOf(analysis, choose(filter))),
    summary: (filter) => summaryOf(analysis, choose(filter)),
    findings: (filter) => findingsOf(analysis, choose(filter)),
    files: (filter) => [...filesOf(analysis, choose(filter))],
    export(format, filter) {
      if (!EXPORT_FORMATS.includes(format))
        throw new TypeError(`The formats are ${EXPORT_FORMATS.join(', ')}.`);
      // The exporters reuse their buffer, and callers keep chunks.
      return whileOpen(exportExchanges(analysis, choose(filter), format), (chunk) => chunk.slice());
    },
    async close() {
      closed = true;
      await trace.source.close();
    },
  };
}
