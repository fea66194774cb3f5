// The packets of some exchanges, as a capture of their own.
import type { PacketView } from '../capture';
import { type FrameSet, framesOf, type Trace } from '../trace';
import { type Progress, reportProgress } from './batches';
import { ByteBuffer } from './byte-buffer';
import { type PacketWriter, pcapngWriter, pcapWriter } from './pcap-writers';

const ETHERNET = 1;

/** Scans as far as the last of the frames. Pauses between chunks, and yields how far it has got. */
async function* scanFrames(trace: Trace, frames: FrameSet, visit: PacketWriter): AsyncGenerator<number> {
  const stop = new AbortController();
  let frame = 0;
  let paused = (): void => undefined;
  let resume = (): void => undefined;
  const pause = (): Promise<boolean> => new Promise((resolve) => (paused = () => resolve(true)));
  let nextPause = pause();
  const packet = (packet: PacketView): void => {
    frame = packet.frame;
    if (frames.has(frame)) visit(packet);
  };
  const onProgress = (): Promise<void> | void => {
    if (frame >= frames.last) stop.abort();
    if (stop.signal.aborted) return;
    paused();
    return new Promise((resolve) => (resume = resolve));
  };
  const scan = trace.source.scan({ packet }, { signal: stop.signal, onProgress });
  const ended = scan.then(() => false);
  try {
    while (await Promise.race([nextPause, ended])) {
      yield frame / frames.last;
      nextPause = pause();
      resume();
    }
  } finally {
    stop.abort();
    resume();
    await ended;
  }
}

/** Plain pcap where it can hold the packets; pcapng where their link types differ or a time is beyond it. */
export async function* pcapExcerpt(
  trace: Trace,
  rows: Uint32Array,
  progress: Progress,
): AsyncGenerator<Uint8Array> {
  const frames = await framesOf(trace, rows, {
    signal: progress.signal,
    onProgress: (fraction) => progress.onProgress?.((fraction ?? 0) / 2),
  });
  await reportProgress(progress, 0.5);

  // The header depends on every packet and comes first, so they are looked at once before they are written.
  const linkTypes = new Set<number>();
  let [hasNanoseconds, fitsPcap, longest] = [false, true, 0];
  const firstScan = scanFrames(trace, frames, ({ linkType, seconds, nanoseconds, start, end }) => {
    linkTypes.add(linkType);
    hasNanoseconds ||= nanoseconds % 1000 !== 0;
    fitsPcap &&= linkTypes.size === 1 && seconds >= 0 && seconds < 2 ** 32;
    longest = Math.max(longest, end - start);
  });
  for await (const fraction of firstScan) await reportProgress(progress, 0.5 + fraction * 0.2);

  const out = new ByteBuffer();
  const [linkType = ETHERNET] = linkTypes;
  const write = fitsPcap
    ? pcapWriter(out, linkType, hasNanoseconds, longest)
    : pcapngWriter(out, [...linkTypes]);
  for await (const fraction of scanFrames(trace, frames, write)) {
    await reportProgress(progress, 0.7 + fraction * 0.3);
    if (out.isFull) yield out.take();
  }
  yield out.take();
}
