import { Decompress } from 'fzstd';
import { CAPTURE_LIMITS } from '../limits';
import { SpoolError } from '../spool';
import type { Window } from '../window';
import { CutOff, hasMore, need, skipFrame } from './input';

const MAGIC = 0xfd2fb528;
const LARGEST_BLOCK_BYTES = 2 ** 17;
const BlockType = { Raw: 0, Repeat: 1 } as const;
/** fzstd holds back its input until it has this much. */
const SHORTEST_PUSH = 18;

/**
 * Frames and blocks (RFC 8878) are walked here and given to fzstd one at a time. Left to itself it allocates
 * whatever a header asks for, and expands all of its input before it returns.
 */
export async function* expandZstd(input: Window): AsyncGenerator<Uint8Array> {
  do {
    await need(input, 6);
    if (!(await skipFrame(input))) yield* expandFrame(input);
  } while (await hasMore(input));
}

async function* expandFrame(input: Window): AsyncGenerator<Uint8Array> {
  if (input.view.getUint32(input.at, true) !== MAGIC) throw new Error('a frame has no signature');
  const hasChecksum = (input.bytes[input.at + 4] & 4) !== 0;
  const output: Uint8Array[] = [];
  const decoder = new Decompress((bytes) => output.push(bytes));
  let header = await headerLength(input);
  let pushed = 0;
  for (let last = false; !last; header = 0) {
    await need(input, header + 3);
    const block = input.view.getUint16(input.at + header, true) | (input.bytes[input.at + header + 2] << 16);
    const type = (block >> 1) & 3;
    if (block >> 3 > LARGEST_BLOCK_BYTES) throw new Error('a block is too long');
    last = (block & 1) === 1;
    const length = header + 3 + (type === BlockType.Repeat ? 1 : block >> 3);
    if (!(await input.fetch(length))) {
      if (type === BlockType.Raw) yield input.bytes.subarray(input.at + header + 3, input.end);
      throw new CutOff();
    }
    pushed += length;
    decoder.push(input.bytes.slice(input.at, input.at + length), last && pushed < SHORTEST_PUSH);
    input.at += length;
    yield* output.splice(0);
  }
  if (hasChecksum) {
    await need(input, 4);
    input.at += 4;
  }
}

/** Also checks the memory that the frame asks for. */
async function headerLength(input: Window): Promise<number> {
  const descriptor = input.bytes[input.at + 4];
  const singleSegment = (descriptor >> 5) & 1;
  const sizeBytes = [singleSegment, 2, 4, 8][descriptor >> 6];
  const length = 6 - singleSegment + [0, 1, 2, 4][descriptor & 3] + sizeBytes;
  await need(input, length);
  const header = input.bytes.subarray(input.at, input.at + length);
  const windowBytes = singleSegment
    ? header.subarray(length - sizeBytes).reduceRight((size, byte) => size * 256 + byte, 0)
    : 2 ** (7 + (header[5] >> 3)) * (8 + (header[5] & 7));
  if (windowBytes > CAPTURE_LIMITS.zstdWindowBytes) {
    const limit = `${CAPTURE_LIMITS.zstdWindowBytes / 2 ** 20} MB`;
    const message = `${input.source.name} needs a zstd window over the limit of ${limit}; expand it first with \`zstd -d --long=31\`.`;
    throw new SpoolError('limit', message);
  }
  return length;
}
