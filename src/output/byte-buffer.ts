import { viewOf } from '../xdr';

const CHUNK_BYTES = 512 * 1024;
const encoder = new TextEncoder();

/** Collects output into chunks. One buffer serves them all, so memory stays flat. */
export class ByteBuffer {
  bytes = new Uint8Array(2 * CHUNK_BYTES);
  view = viewOf(this.bytes);
  length = 0;

  get isFull(): boolean {
    return this.length >= CHUNK_BYTES;
  }

  /** All that was written; valid until the next write. */
  take(): Uint8Array {
    const chunk = this.bytes.subarray(0, this.length);
    this.length = 0;
    return chunk;
  }

  /** Makes room for `count` more bytes. May replace `bytes` and `view`. */
  reserve(count: number): void {
    if (this.length + count > this.bytes.length) this.grow(count);
  }

  append(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** As UTF-8. */
  text(text: string): void {
    this.reserve(text.length * 3);
    this.length += encoder.encodeInto(text, this.bytes.subarray(this.length)).written;
  }

  private grow(count: number): void {
    const larger = new Uint8Array(Math.ceil((this.length + count) * 1.5));
    larger.set(this.bytes.subarray(0, this.length));
    this.bytes = larger;
    this.view = viewOf(larger);
  }
}
