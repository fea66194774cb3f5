import { toText, viewOf } from '../../xdr';
import { ByteBuffer } from '../byte-buffer';
import { jsonText } from '../escape';

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const encoder = new TextEncoder();

/** The characters of each number below 10,000, and of each byte in hex, packed for one little-endian store. */
const FOUR_DIGITS = spelt(10, 4);
const HEX_PAIRS = spelt(16, 2);

/** Every number of so many digits. Without strings, because every command pays for it as it starts. */
function spelt(base: number, digits: number): Int32Array {
  const words = new Int32Array(base ** digits);
  for (let place = digits - 1, known = 1; place >= 0; place--, known *= base) {
    for (let digit = base - 1; digit >= 0; digit--) {
      const character = digit.toString(base).charCodeAt(0) << (8 * place);
      for (let rest = 0; rest < known; rest++) words[digit * known + rest] = words[rest] | character;
    }
  }
  return words;
}

/**
 * Text that is written over and over, held as doubles so that it is copied eight bytes at a time: for short
 * pieces that is far quicker than `set`. No eight bytes of UTF-8 read as NaN, whose bits could change.
 */
export class Literal {
  readonly length: number;
  readonly words: number[] = [];

  constructor(text: string) {
    if (scratch.length < text.length * 3 + 8)
      scratchView = viewOf((scratch = new Uint8Array(text.length * 3 + 8)));
    this.length = encoder.encodeInto(text, scratch).written;
    scratch.fill(QUOTE, this.length, this.length + 8);
    // Even an empty one has a word, so that the engine sees one kind of array.
    for (let at = 0; at === 0 || at < this.length; at += 8) this.words.push(scratchView.getFloat64(at, true));
  }
}

let scratch = new Uint8Array(1024);
let scratchView = viewOf(scratch);

function isPlain(code: number): boolean {
  return code >= 0x20 && code < 0x7f && code !== QUOTE && code !== BACKSLASH;
}

/** Writes the pieces of JSON as bytes, exactly as `jsonText` spells them. */
export class JsonBuffer extends ByteBuffer {
  literal({ length, words }: Literal): void {
    this.reserve(length + 8);
    const { view, length: start } = this;
    for (let at = 0; at < words.length; at++) view.setFloat64(start + at * 8, words[at], true);
    this.length = start + length;
  }

  cleared(): this {
    this.length = 0;
    return this;
  }

  /** Appends what another buffer holds, in the way of a literal. */
  copy(other: JsonBuffer): void {
    const { view: from, length } = other;
    this.reserve(length + 4);
    const { view, length: start } = this;
    for (let at = 0; at < length; at += 4) view.setInt32(start + at, from.getInt32(at, true), true);
    this.length = start + length;
  }

  number(value: number): void {
    if (value >>> 0 !== value) return this.text(JSON.stringify(value));
    this.reserve(16);
    if (value < 10_000) return this.leadingDigits(value | 0);
    const upper = (value / 10_000) | 0;
    if (upper < 10_000) {
      this.leadingDigits(upper);
    } else {
      this.leadingDigits((upper / 10_000) | 0);
      this.fourDigits(upper % 10_000);
    }
    this.fourDigits((value - upper * 10_000) | 0);
  }

  /** With leading zeros. */
  nineDigits(value: number): void {
    this.reserve(16);
    this.bytes[this.length++] = 0x30 + ((value / 1e8) | 0);
    this.fourDigits(((value / 10_000) | 0) % 10_000);
    this.fourDigits(value % 10_000);
  }

  /** Eight hex digits. */
  hexWord(value: number): void {
    this.reserve(8);
    const { view, length } = this;
    view.setInt32(length, HEX_PAIRS[value >>> 24] | (HEX_PAIRS[(value >>> 16) & 255] << 16), true);
    view.setInt32(length + 4, HEX_PAIRS[(value >>> 8) & 255] | (HEX_PAIRS[value & 255] << 16), true);
    this.length = length + 8;
  }

  hex(bytes: Uint8Array, start: number, length: number): void {
    this.reserve(length * 2);
    const { view, length: to } = this;
    for (let at = 0; at < length; at++) view.setUint16(to + at * 2, HEX_PAIRS[bytes[start + at]], true);
    this.length = to + length * 2;
  }

  /** What goes between a string's quotes. */
  characters(text: string): void {
    this.reserve(text.length);
    const { bytes, length: to } = this;
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (!isPlain(code)) return this.text(jsonText(text).slice(1, -1));
      bytes[to + at] = code;
    }
    this.length = to + text.length;
  }

  /** The same for a name on the wire. */
  name(wire: Uint8Array, start: number, length: number): void {
    this.reserve(length);
    const { bytes, length: to } = this;
    for (let at = 0; at < length; at++) {
      const code = wire[start + at];
      if (!isPlain(code)) return this.characters(toText(wire, start, start + length));
      bytes[to + at] = code;
    }
    this.length = to + length;
  }

  private fourDigits(value: number): void {
    this.view.setInt32(this.length, FOUR_DIGITS[value], true);
    this.length += 4;
  }

  private leadingDigits(value: number): void {
    const zeros = value < 10 ? 3 : value < 100 ? 2 : value < 1000 ? 1 : 0;
    this.view.setInt32(this.length, FOUR_DIGITS[value] >>> (8 * zeros), true);
    this.length += 4 - zeros;
  }
}
