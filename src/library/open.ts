import type { ByteInput, Scratch } from '../capture';
import { type Capture, captureOf } from './capture';
import { type Input, sourceOf } from './inputs';
import { OpenCapture } from './open-capture';
import { type Packets, packetStream } from './packets';

export interface OpenOptions {
  /** Ends the reading early. What was read is kept, and `info.stopped` is true. */
  signal?: AbortSignal;
  /** From 0 to 1, or null for a stream of unknown length. */
  onProgress?: (fraction: number | null) => void;
}

export interface PacketOptions extends OpenOptions {
  /** For packets that give none; 1, Ethernet, by default. */
  linkType?: number;
}

/** What differs between Node and a browser: whether paths can be opened, and where expanded data goes. */
export type Platform = (inputs: (string | ByteInput)[]) => { sources: ByteInput[]; scratch?: Scratch };

async function open(
  platform: Platform,
  inputs: (string | ByteInput)[],
  options: OpenOptions,
): Promise<Capture> {
  const { sources, scratch } = platform(inputs);
  const progress = (fraction: number | null): void => options.onProgress?.(fraction);
  return captureOf(
    await OpenCapture.read(sources, {
      scratch,
      signal: options.signal,
      onExpanding: progress,
      onReading: progress,
    }),
  );
}

export async function openCaptureOn(
  platform: Platform,
  input: Input | readonly Input[],
  options: OpenOptions = {},
): Promise<Capture> {
  return open(platform, [input].flat().map(sourceOf), options);
}

export async function openPacketsOn(
  platform: Platform,
  packets: Packets,
  options: PacketOptions = {},
): Promise<Capture> {
  return open(platform, [packetStream(packets, options.linkType)], options);
}
