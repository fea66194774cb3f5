import { pace } from '../capture';
import { readMessages, type StoredExchange, type Trace } from '../trace';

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

/** The messages of these rows, in their order, a batch at a time. */
export async function* batchesOf(
  trace: Trace,
  rows: Uint32Array,
  progress: Progress = {},
): AsyncGenerator<StoredExchange[]> {
  for (let done = 0; done < rows.length; done += BATCH_ROWS) {
    await reportProgress(progress, done / rows.length);
    yield await readMessages(trace, rows.subarray(done, done + BATCH_ROWS));
  }
}
