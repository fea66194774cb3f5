import { XdrError } from './error';
import type { FieldRecorder } from './fields';

export const NO_BYTES = new Uint8Array(0);
export const NO_VIEW = new DataView(NO_BYTES.buffer);
const LARGEST_EXACT_HIGH_WORD = 0x1fffff;

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** XDR pads everything to four bytes. Not `& ~3`, which would turn a length of 2^31 or more negative. */
export function padded(length: number): number {
  return length + (-length & 3);
}

/** Reads XDR (RFC 4506) between two bounds. One reader is reused for many messages. */
export class XdrReader {
  bytes: Uint8Array = NO_BYTES;
  view: DataView = NO_VIEW;
  at = 0;
  end = 0;
  /** Where the bytes of the last `opaque()` start. */
  opaqueAt = 0;
  /** Where file data was left out of `bytes`, or -1. */
  elidedAt = -1;
  /** Where the last `fileData()` starts, or -1, and its length. Set even if its bytes ran out. */
  dataAt = -1;
  dataLength = 0;
  /** Lets file data run past the end, as in the head of every large message, where a throw is too slow. */
  expectsShortData = false;
  /** When set, is told the byte range of every field that is read. */
  recorder: FieldRecorder | null = null;

  static over(bytes: Uint8Array): XdrReader {
    return new XdrReader().reset(bytes, viewOf(bytes), 0, bytes.length);
  }

  reset(bytes: Uint8Array, view: DataView, start: number, end: number, elidedAt = -1): this {
    // Storing a reference costs a write barrier, and thousands of messages in a row share their buffer.
    if (this.view !== view) {
      this.bytes = bytes;
      this.view = view;
    }
    this.at = start;
    this.end = end;
    this.elidedAt = elidedAt;
    this.dataAt = -1;
    return this;
  }

  get remaining(): number {
    return this.end - this.at;
  }

  /** Steps over `length` bytes and returns where they start, for reading them straight from `view`. */
  take(length: number): number {
    const at = this.at;
    if (length > this.end - at) throw new XdrError('short');
    this.at = at + length;
    return at;
  }

  u32(): number {
    return this.view.getUint32(this.take(4));
  }

  i32(): number {
    return this.view.getInt32(this.take(4));
  }

  bool(): boolean {
    const value = this.u32();
    if (value > 1) throw new XdrError('invalid', `${value} is not a boolean`);
    return value === 1;
  }

  /** A size or an offset; rounded above 2^53. */
  u64(): number {
    const at = this.take(8);
    return this.view.getUint32(at) * 2 ** 32 + this.view.getUint32(at + 4);
  }

  /** A cookie or a file id, for comparing only. See `keyOf64`. */
  u64Key(): number {
    const at = this.take(8);
    return keyOf64(this.view.getUint32(at), this.view.getUint32(at + 4));
  }

  u64Text(): string {
    const at = this.take(8);
    const high = this.view.getUint32(at);
    if (high > LARGEST_EXACT_HIGH_WORD) return this.view.getBigUint64(at).toString();
    return String(high * 2 ** 32 + this.view.getUint32(at + 4));
  }

  /** Steps over counted bytes and returns how many there are. They start at `opaqueAt`. */
  opaque(maximum = 0xffffffff): number {
    const length = this.u32();
    if (length > maximum) throw new XdrError('invalid', `length ${length} is over the maximum of ${maximum}`);
    this.opaqueAt = this.take(padded(length));
    return length;
  }

  /** Like `opaque`, for the contents of a file, which are never looked at and may have been left out. */
  fileData(): number {
    const length = this.u32();
    this.dataAt = this.at;
    this.dataLength = length;
    if (this.at === this.elidedAt) return length;
    if (padded(length) > this.remaining && !this.expectsShortData)
      throw new XdrError('short', '', { length });
    this.at = Math.min(this.at + padded(length), this.end);
    return length;
  }

  expectEnd(): void {
    if (this.at < this.end) throw new XdrError('left-over', `${this.remaining} bytes left over`);
  }
}

/**
 * A 64-bit value as one number: itself below 2^53, and above that a hash in which neighbours stay apart,
 * where rounding would make them equal.
 */
export function keyOf64(high: number, low: number): number {
  if (high <= LARGEST_EXACT_HIGH_WORD) return high * 2 ** 32 + low;
  const mixed = Math.imul(high, 0x9e3779b1);
  return ((mixed >>> 11) | 0x100000) * 2 ** 32 + ((low ^ Math.imul(high, 0x85ebca6b)) >>> 0);
}
