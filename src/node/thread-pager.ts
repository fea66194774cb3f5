import { availableParallelism } from 'node:os';
import type { Worker } from 'node:worker_threads';
import type { Pager } from '../trace/index-capture';
import { isAllZero } from '../trace/table';
import type { Trace } from '../trace/trace';

/** A smaller table would be full before the thread had started. */
const SMALLEST_SHARED_BYTES = 2 ** 25;
/** The thread is given this many rows at a time, and is kept between one and two steps ahead. */
const STEP_ROWS = 2 ** 15;
/** A column is expected to be written if it was within this many rows. */
const SAMPLE_ROWS = 2 ** 12;

/**
 * Has a second thread touch the pages that the pass is about to write. The first touch of a page is a fault, which
 * on a virtual machine can take as long as indexing ten exchanges, and a million exchanges fill 25,000 pages.
 */
export class ThreadPager implements Pager {
  private thread: Worker | null = null;
  private columns: object | null = null;
  private touchedRows = 0;

  /** @param script The file that `touch-pages.ts` was built into. */
  constructor(private readonly script: string) {}

  readonly newBuffer = (bytes: number): ArrayBufferLike =>
    bytes >= SMALLEST_SHARED_BYTES && availableParallelism() > 1
      ? new SharedArrayBuffer(bytes)
      : new ArrayBuffer(bytes);

  follow({ length, columns }: Trace['exchanges']): void {
    if (length < STEP_ROWS || !(columns.time.buffer instanceof SharedArrayBuffer)) return;
    if (columns !== this.columns) {
      // Only its end makes the thread let go of the columns that the table has outgrown.
      this.close();
      this.thread = this.start();
      this.columns = columns;
      this.touchedRows = length;
    }
    if (this.touchedRows > length + STEP_ROWS) return;
    const from = Math.max(this.touchedRows, length);
    this.touchedRows = from + STEP_ROWS;
    const inUse = Object.values(columns).filter(
      (column) =>
        column.buffer instanceof SharedArrayBuffer &&
        !isAllZero(column.subarray(length - SAMPLE_ROWS, length)),
    );
    this.thread?.postMessage(inUse.map((column) => column.subarray(from, this.touchedRows)));
  }

  close(): void {
    void this.thread?.terminate();
    this.thread = null;
  }

  /** Without the thread, as where Node is not permitted to start one, the pass only takes longer. */
  private start(): Worker | null {
    try {
      const { Worker } = process.getBuiltinModule('node:worker_threads');
      return new Worker(this.script, { execArgv: [] }).on('error', () => {});
    } catch {
      return null;
    }
  }
}
