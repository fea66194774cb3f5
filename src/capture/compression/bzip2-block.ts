import { CutOff } from './input';

const SYMBOLS_PER_SELECTOR = 50;
const LONGEST_CODE = 20;
/** The two symbols below this are the digits of a run's length. */
const FIRST_MOVE_SYMBOL = 2;

/** Reads `bytes[at]` up to `bytes[end]`, the high bit first. */
export class BitReader {
  bytes: Uint8Array = new Uint8Array(0);
  at = 0;
  end = 0;
  private held = 0;
  private count = 0;

  /** Up to 24 bits, without consuming them. */
  peek(count: number): number {
    while (this.count < count) {
      if (this.at >= this.end) throw new CutOff();
      this.held = (this.held << 8) | this.bytes[this.at++];
      this.count += 8;
    }
    return (this.held >>> (this.count - count)) & ((1 << count) - 1);
  }

  skip(count: number): void {
    this.count -= count;
  }

  read(count: number): number {
    const value = this.peek(count);
    this.count -= count;
    return value;
  }

  int32(): number {
    return (this.read(16) << 16) | this.read(16);
  }

  /** Drops the rest of a byte. After a `read` of 16 bits or more, no whole byte is held. */
  align(): void {
    this.count = 0;
  }
}

function check(condition: boolean): void {
  if (!condition) throw new Error('a block is not well formed');
}

/** A canonical Huffman code. */
class Code {
  private readonly symbols: Uint16Array;
  /** By length, the first code that is too large for it, padded to the longest. */
  private readonly limits = new Int32Array(LONGEST_CODE + 1);
  /** By length, what to add to a code for its place in `symbols`. */
  private readonly offsets = new Int32Array(LONGEST_CODE + 1);

  constructor(bits: BitReader, symbolCount: number) {
    const lengths = new Uint8Array(symbolCount);
    for (let symbol = 0, length = bits.read(5); symbol < symbolCount; lengths[symbol++] = length) {
      while (bits.read(1)) length += bits.read(1) ? -1 : 1;
      check(length >= 1 && length <= LONGEST_CODE);
    }
    this.symbols = new Uint16Array(symbolCount);
    for (let length = 1, code = 0, index = 0; length <= LONGEST_CODE; length++, code *= 2) {
      this.offsets[length] = index - code;
      for (let symbol = 0; symbol < symbolCount; symbol++) {
        if (lengths[symbol] !== length) continue;
        this.symbols[index++] = symbol;
        code++;
      }
      check(code <= 1 << length);
      this.limits[length] = code << (LONGEST_CODE - length);
    }
  }

  next(bits: BitReader): number {
    const ahead = bits.peek(LONGEST_CODE);
    let length = 1;
    while (ahead >= this.limits[length]) check(++length <= LONGEST_CODE);
    bits.skip(length);
    return this.symbols[(ahead >> (LONGEST_CODE - length)) + this.offsets[length]];
  }
}

function moveToFront(list: Uint8Array, index: number): number {
  const value = list[index];
  if (index > 16) list.copyWithin(1, 0, index);
  else for (; index > 0; index--) list[index] = list[index - 1];
  list[0] = value;
  return value;
}

function readAlphabet(bits: BitReader): Uint8Array {
  const used: number[] = [];
  const ranges = bits.read(16);
  for (let range = 0; range < 16; range++) {
    const members = ranges & (0x8000 >> range) ? bits.read(16) : 0;
    for (let member = 0; member < 16; member++)
      if (members & (0x8000 >> member)) used.push(16 * range + member);
  }
  check(used.length > 0);
  return Uint8Array.from(used);
}

function readSelectors(bits: BitReader, codeCount: number): Uint8Array {
  const order = Uint8Array.of(0, 1, 2, 3, 4, 5);
  return new Uint8Array(bits.read(15)).map(() => {
    let index = 0;
    while (bits.read(1)) check(++index < codeCount);
    return moveToFront(order, index);
  });
}

/** Undoes the Huffman, run and move-to-front stages, into the low bytes of `work`. Returns their number. */
function readSymbols(bits: BitReader, work: Int32Array): number {
  const alphabet = readAlphabet(bits);
  const codeCount = bits.read(3);
  check(codeCount >= 2 && codeCount <= 6);
  const selectors = readSelectors(bits, codeCount);
  const codes = Array.from({ length: codeCount }, () => new Code(bits, alphabet.length + 2));
  let length = 0;
  let runDigit = 1;
  for (const selector of selectors) {
    const code = codes[selector];
    for (let left = SYMBOLS_PER_SELECTOR; left > 0; left--) {
      const symbol = code.next(bits);
      if (symbol > alphabet.length) return length;
      const isRun = symbol < FIRST_MOVE_SYMBOL;
      const value = isRun ? alphabet[0] : moveToFront(alphabet, symbol - 1);
      const end = length + (isRun ? runDigit << symbol : 1);
      check(end <= work.length);
      while (length < end) work[length++] = value;
      runDigit = isRun ? runDigit * 2 : 1;
    }
  }
  throw new Error('a block has no end');
}

/** Reads one block, after its signature and checksum, up to the last stage: runs of four are still folded. */
export function readBlock(bits: BitReader, work: Int32Array): Uint8Array {
  if (bits.read(1)) throw new Error('a block is randomised, as only bzip2 0.9.0 wrote them');
  const origin = bits.read(24);
  const length = readSymbols(bits, work);
  check(origin < length);

  // The inverse Burrows-Wheeler transform. Each entry keeps its byte, and gets its successor's index above it.
  const starts = new Int32Array(257);
  for (let at = 0; at < length; at++) starts[work[at] + 1]++;
  for (let value = 1; value < 256; value++) starts[value] += starts[value - 1];
  for (let at = 0; at < length; at++) work[starts[work[at] & 0xff]++] |= at << 8;
  const block = new Uint8Array(length);
  for (let at = 0, entry = work[origin]; at < length; at++) block[at] = entry = work[entry >> 8];
  return block;
}
