import { viewOf } from '../xdr';

const SLAB_BYTES = 32 * 1024;

/** Copies that share a buffer, because an ArrayBuffer of its own costs more than copying a packet does. */
export class Slab {
  /** The buffer that holds the last copy. A full one is replaced. */
  bytes = new Uint8Array(0);
  view = viewOf(this.bytes);
  private used = 0;

  /** Returns where the copy starts. */
  add(source: Uint8Array, start: number, end: number): number {
    const length = end - start;
    if (this.used + length > this.bytes.length) {
      this.bytes = new Uint8Array(Math.max(SLAB_BYTES, length));
      this.view = viewOf(this.bytes);
      this.used = 0;
    }
    this.bytes.set(source.subarray(start, end), this.used);
    this.used += length;
    return this.used - length;
  }
}
