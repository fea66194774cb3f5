import type { ScanOptions } from '../capture/capture';
import { openPacketSource } from '../capture/open';
import { type ByteSource, type ByteStream, isStream, type Scratch } from '../capture/source';
import { streamUntil } from '../capture/stream-until';
import { type Analysis, analyze } from '../findings/analysis';
import { indexCapture } from '../trace/index-capture';

/** Opens, indexes and analyses. The signal ends the reading, and what was read is analysed. */
export async function readAnalysis(
  sources: readonly (ByteSource | ByteStream)[],
  { scratch, signal, onProgress }: ScanOptions & { scratch?: Scratch },
): Promise<Analysis> {
  // Streams are ended at their source instead, so that all that has arrived is read.
  const inputs = sources.map((source) => (isStream(source) && signal ? streamUntil(source, signal) : source));
  const watch = {
    signal: sources.some(isStream) ? undefined : signal,
    onProgress: (fraction: number | null) => onProgress?.(fraction),
  };
  const capture = await openPacketSource(inputs, { scratch, ...watch });
  try {
    const trace = await indexCapture(capture, watch);
    if (signal?.aborted && !watch.signal) trace.health.stopped = true;
    return await analyze(trace);
  } catch (error) {
    await capture.close();
    throw error;
  }
}
