// Written here because the pure JavaScript bzip2 packages need Node's Buffer or streams, or the whole file,
// and do not bound the runs of a corrupt block.

import { hasSignature } from '../signature';
import type { Window } from '../window';
import { BitReader, readBlock } from './bzip2-block';
import { hasMore, need } from './input';

const BLOCK_SIGNATURE = 0x314159265359;
const END_SIGNATURE = 0x177245385090;
const LEVEL_BYTES = 100_000;
/** A block is decoded in one go, so all of it must be at hand: at worst 20 bits a byte, and its tables. */
const worstBlockBytes = (level: number): number => level * LEVEL_BYTES * 2.5 + 2 ** 16;

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 24;
  for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? 0x04c11db7 : 0);
  return crc;
});

function checksum(bytes: Uint8Array): number {
  let crc = -1;
  for (let at = 0; at < bytes.length; at++) crc = (crc << 8) ^ CRC_TABLE[(crc >>> 24) ^ bytes[at]];
  return ~crc;
}

/** After four equal bytes comes the number of further copies. With no `output`, it only measures. */
function unfoldRuns(block: Uint8Array, output: Uint8Array | null): number {
  let length = 0;
  for (let at = 0, run = 0, previous = -1; at < block.length; at++) {
    const byte = block[at];
    if (run === 4) {
      output?.fill(previous, length, length + byte);
      length += byte;
      run = 0;
    } else {
      if (output) output[length] = byte;
      length++;
      run = byte === previous ? run + 1 : 1;
      previous = byte;
    }
  }
  return length;
}

export async function* expandBzip2(input: Window): AsyncGenerator<Uint8Array> {
  const bits = new BitReader();
  let work = new Int32Array(0);
  do {
    await need(input, 4);
    const level = input.bytes[input.at + 3] - 0x30;
    if (!hasSignature(input.bytes, 'BZh', input.at) || level < 1 || level > 9)
      throw new Error('a stream has no signature');
    input.at += 4;
    if (work.length < level * LEVEL_BYTES) work = new Int32Array(level * LEVEL_BYTES);
    for (;;) {
      await input.fetch(worstBlockBytes(level));
      bits.bytes = input.bytes;
      bits.at = input.at;
      bits.end = input.end;
      const signature = bits.read(24) * 2 ** 24 + bits.read(24);
      const expected = bits.int32();
      if (signature === END_SIGNATURE) break;
      if (signature !== BLOCK_SIGNATURE) throw new Error('a block has no signature');
      const block = readBlock(bits, work);
      input.at = bits.at;
      const output = new Uint8Array(unfoldRuns(block, null));
      unfoldRuns(block, output);
      if (checksum(output) !== expected) throw new Error('a block fails its checksum');
      yield output;
    }
    bits.align();
    input.at = bits.at;
  } while (await hasMore(input));
}
