import { hasSignature } from '../signature';
import type { Window } from '../window';

export class CutOff extends Error {}

/** Makes sure that `length` bytes are in the window. */
export async function need(input: Window, length: number): Promise<void> {
  if (!(await input.fetch(length))) throw new CutOff();
}

/** Whether another stream follows. Zeros may pad the last one, as they do on tape. */
export async function hasMore(input: Window): Promise<boolean> {
  while (await input.fetch(1)) {
    while (input.at < input.end && input.bytes[input.at] === 0) input.at++;
    if (input.at < input.end) return true;
  }
  return false;
}

/** zstd and LZ4 share a kind of frame that holds only metadata. */
export const isSkippable = (bytes: Uint8Array, at: number): boolean =>
  (bytes[at] & 0xf0) === 0x50 && hasSignature(bytes, '\x2a\x4d\x18', at + 1);

/** Passes over a skippable frame if one is next. Four bytes must be in the window. */
export async function skipFrame(input: Window): Promise<boolean> {
  if (!isSkippable(input.bytes, input.at)) return false;
  await need(input, 8);
  let left = 8 + input.view.getUint32(input.at + 4, true);
  while (left > 0) {
    await need(input, 1);
    const step = Math.min(left, input.end - input.at);
    input.at += step;
    left -= step;
  }
  return true;
}
