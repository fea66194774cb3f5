import { pace } from '../capture/pace';
import type { Rows } from '../findings/finding';
import type { StoredExchange } from '../trace/decoded';
import { readMessages } from '../trace/read-messages';
import type { Trace } from '../trace/trace';

export interface Progress {
  /** Makes the export throw the signal's reason, so that a part is never taken for the whole. */
  signal?: AbortSignal;
  /** From 0 to 1. */
  onProgress?: (fraction: number) => void;
}

/** Enough that reads are few, and few enough that what is decoded dies young. */
export const BATCH_ROWS = 384;

export async function reportProgress(progress: Progress, fraction: number): Promise<void> {
  await pace();
  progress.signal?.throwIfAborted();
  progress.onProgress?.(fraction);
}

export function rowCount(trace: Trace, rows: Rows): number {
  return rows?.length ?? trace.exchanges.length;
}

/** The rows at positions `from` up to `to` of a choice. */
export function rowsBetween(rows: Rows, from: number, to: number): Uint32Array {
  if (rows) return rows.subarray(from, to);
  const run = new Uint32Array(to - from);
  for (let at = 0; at < run.length; at++) run[at] = from + at;
  return run;
}

/** The messages of these rows, in their order, a batch at a time. */
export async function* batchesOf(
  trace: Trace,
  rows: Rows,
  progress: Progress = {},
): AsyncGenerator<StoredExchange[]> {
  const count = rowCount(trace, rows);
  for (let done = 0; done < count; done += BATCH_ROWS) {
    await reportProgress(progress, done / count);
    yield await readMessages(trace, rowsBetween(rows, done, Math.min(done + BATCH_ROWS, count)));
  }
}
