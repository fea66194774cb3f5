import { openPacketSource } from '../capture/open';
import type { ByteSource } from '../capture/source';
import { type Analysis, analyze } from '../findings/analysis';
import { indexCapture } from '../trace/index-capture';
import type { Trace } from '../trace/trace';
import { fileSource } from './file-source';
import type { Input, Preparation } from './messages';
import { browserScratch } from './scratch';
import { fetchInput } from './url-source';

/** Each report makes the page ask for its rows again, which the pass has to wait for. */
const REPORT_EVERY_MS = 250;
const BLINK_MS = 150;
const NEARLY_READ = 0.25;

export interface LoadingListener {
  preparing(news: Preparation): void;
  /** The trace is live. For a large capture the first report comes as soon as it has a row. */
  reading(trace: Trace, fraction: number | null): void | Promise<void>;
  /** The pass is over, and rows have their final places. */
  read(trace: Trace): void;
}

/** Tells whether it is time for another report. */
export function reportClock(): () => boolean {
  let next = 0;
  return () => {
    if (performance.now() < next) return false;
    next = performance.now() + REPORT_EVERY_MS;
    return true;
  };
}

/** From files or addresses to an analysis. `files` are the inputs, if all of them are at hand. */
export async function load(
  inputs: Input[],
  signal: AbortSignal,
  listener: LoadingListener,
): Promise<{ analysis: Analysis; files: File[] }> {
  const newsIsDue = reportClock();
  let fetched = 0;
  const onBytes = (count: number): void => {
    fetched += count;
    if (newsIsDue()) listener.preparing({ fetched });
  };
  const found: (File | ByteSource)[] = [];
  for (const input of inputs)
    found.push(input instanceof File ? input : await fetchInput(input, signal, onBytes));
  const sources = found.map((each) => (each instanceof File ? fileSource(each) : each));
  const capture = await openPacketSource(sources, {
    scratch: browserScratch(),
    signal,
    onProgress: (expanded) => void (newsIsDue() && listener.preparing({ expanded })),
  });

  try {
    const started = performance.now();
    const readingIsDue = reportClock();
    const trace = await indexCapture(capture, {
      signal,
      onProgress(fraction, live) {
        // Rows that would be there only for a blink, before the finished capture, are not worth showing.
        const isSlow = performance.now() - started > BLINK_MS;
        const worthShowing = isSlow || (live.exchanges.length > 0 && (fraction ?? 0) < NEARLY_READ);
        return worthShowing && readingIsDue() ? listener.reading(live, fraction) : undefined;
      },
    });
    listener.read(trace);
    return {
      analysis: await analyze(trace),
      files: found.every((each) => each instanceof File) ? found : [],
    };
  } catch (error) {
    await capture.close();
    throw error;
  }
}
