// Written here because the pure JavaScript LZ4 packages want the whole file at once and check no length.

import type { Window } from '../window';
import { CutOff, hasMore, need, skipFrame } from './input';

const MAGIC = 0x184d2204;
const LEGACY_MAGIC = 0x184c2102;
const LEGACY_BLOCK_BYTES = 8 * 2 ** 20;
const Flag = { Dictionary: 1, ContentChecksum: 4, ContentSize: 8, BlockChecksum: 16 } as const;
const STORED = 0x80000000;
/** How far back a match can reach, also into the block before. */
const HISTORY_BYTES = 2 ** 16;
const SHORTEST_MATCH = 4;
/** Below this, a loop is faster than a call that copies. */
const LONG_COPY = 48;

/** Expands blocks one after another, each behind the history of those before it. */
class BlockDecoder {
  private buffer = new Uint8Array(0);
  private end = 0;
  private start = 0;

  /** What the latest block gave, also if it was not whole. */
  get output(): Uint8Array {
    return this.buffer.subarray(this.start, this.end);
  }

  begin(largest: number): void {
    const history = this.buffer.subarray(Math.max(0, this.end - HISTORY_BYTES), this.end);
    if (this.buffer.length < HISTORY_BYTES + largest) this.buffer = new Uint8Array(HISTORY_BYTES + largest);
    this.buffer.set(history);
    this.start = this.end = history.length;
  }

  store(block: Uint8Array): void {
    this.buffer.set(block, this.end);
    this.end += block.length;
  }

  /** Returns false if the block is not well formed. */
  expand(block: Uint8Array): boolean {
    const { buffer } = this;
    let to = this.end;
    let at = 0;
    while (at < block.length) {
      const token = block[at++];
      let literals = token >> 4;
      if (literals === 15)
        for (let more = 255; more === 255 && at < block.length; literals += more) more = block[at++];
      const count = Math.min(literals, block.length - at, buffer.length - to);
      if (count >= LONG_COPY) buffer.set(block.subarray(at, at + count), to);
      else for (let done = 0; done < count; done++) buffer[to + done] = block[at + done];
      at += count;
      this.end = to += count;
      if (count < literals || at + 2 > block.length) return count === literals && at === block.length;

      const distance = block[at] | (block[at + 1] << 8);
      at += 2;
      let length = token & 15;
      if (length === 15)
        for (let more = 255; more === 255 && at < block.length; length += more) more = block[at++];
      length += SHORTEST_MATCH;
      if (distance === 0 || distance > to || length > buffer.length - to) return false;
      const from = to - distance;
      if (length >= LONG_COPY && distance >= length) buffer.copyWithin(to, from, from + length);
      else for (let done = 0; done < length; done++) buffer[to + done] = buffer[from + done];
      this.end = to += length;
    }
    return true;
  }
}

async function nextWord(input: Window): Promise<number> {
  await need(input, 4);
  input.at += 4;
  return input.view.getUint32(input.at - 4, true);
}

export async function* expandLz4(input: Window): AsyncGenerator<Uint8Array> {
  const decoder = new BlockDecoder();

  async function* block(header: number, largest: number): AsyncGenerator<Uint8Array> {
    const length = header & ~STORED;
    const stored = header >= STORED;
    // Data that does not compress grows a little in the legacy format.
    if (length > largest + (stored ? 0 : largest / 128)) throw new Error('a block is too long');
    const whole = await input.fetch(length);
    const bytes = input.bytes.subarray(input.at, Math.min(input.end, input.at + length));
    input.at += bytes.length;
    decoder.begin(largest);
    let sound = true;
    if (stored) decoder.store(bytes);
    else sound = decoder.expand(bytes);
    yield decoder.output;
    if (!whole) throw new CutOff();
    if (!sound) throw new Error('a block refers to data that is not there');
  }

  do {
    await need(input, 4);
    if (await skipFrame(input)) continue;
    const magic = await nextWord(input);
    if (magic === LEGACY_MAGIC) {
      while (await input.fetch(1)) {
        const header = await nextWord(input);
        if (header !== LEGACY_MAGIC) yield* block(header, LEGACY_BLOCK_BYTES);
      }
      return;
    }
    if (magic !== MAGIC) throw new Error('a frame has no signature');
    await need(input, 3);
    const flags = input.bytes[input.at];
    const largest = 2 ** (8 + 2 * ((input.bytes[input.at + 1] >> 4) & 7));
    const descriptor = 3 + (flags & Flag.ContentSize ? 8 : 0) + (flags & Flag.Dictionary ? 4 : 0);
    await need(input, descriptor);
    input.at += descriptor;
    for (let header = await nextWord(input); header !== 0; header = await nextWord(input)) {
      yield* block(header, largest);
      if (flags & Flag.BlockChecksum) await nextWord(input);
    }
    if (flags & Flag.ContentChecksum) await nextWord(input);
  } while (await hasMore(input));
}
