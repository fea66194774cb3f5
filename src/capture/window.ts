import { CaptureError } from './capture';
import { type ByteSource, type Cursor, cursorOf } from './source';
import { reasonOf } from './spool';

/**
 * One reused buffer that slides along a source. Readers parse `bytes[at]` up to `bytes[end]` in place, and
 * ask for a refill when a record does not fit, so only the record that straddles the edge is ever moved.
 */
export class Window {
  bytes: Uint8Array<ArrayBuffer>;
  view: DataView;
  at = 0;
  end = 0;
  /** The position of `bytes[0]` in the source. */
  start = 0;
  /** The source has no more than `end`. */
  ended = false;
  private wanted = 0;
  private readonly cursor: Cursor;

  constructor(
    readonly source: ByteSource,
    capacity: number,
  ) {
    this.cursor = cursorOf(source);
    this.bytes = new Uint8Array(Math.min(capacity, (source.size ?? Infinity) + 1));
    this.view = new DataView(this.bytes.buffer);
  }

  get position(): number {
    return this.start + this.at;
  }

  /** Whether `length` bytes are there from `at`. If not, the next refill makes room for them. */
  has(length: number): boolean {
    const isThere = this.end - this.at >= length;
    this.wanted = isThere ? this.wanted : length;
    return isThere;
  }

  /** Drops what is before `at`, and reads until what was wanted is there or the source ends. */
  async refill(): Promise<void> {
    const kept = this.end - this.at;
    const wanted = Math.max(this.wanted, kept + 1);
    // With room for twice what is wanted, a search that looks far ahead at each step stays linear.
    if (2 * wanted > this.bytes.length) {
      const larger = new Uint8Array(Math.max(2 * wanted, 2 * this.bytes.length));
      larger.set(this.bytes.subarray(this.at, this.end));
      this.bytes = larger;
    } else {
      this.bytes.copyWithin(0, this.at, this.end);
    }
    this.start += this.at;
    this.at = 0;
    this.end = kept;
    this.wanted = 0;

    let buffer = this.bytes.buffer;
    while (this.end < wanted && !this.ended) {
      const result = await this.cursor.read(buffer, this.end).catch((error: unknown) => {
        if (error instanceof CaptureError) throw error;
        throw new CaptureError(`Cannot read ${this.source.name}: ${reasonOf(error).replace(/\.$/, '')}.`, {
          cause: error,
        });
      });
      buffer = result.buffer;
      this.end += result.count;
      this.ended = result.count === 0;
    }
    if (buffer !== this.view.buffer) {
      this.bytes = new Uint8Array(buffer);
      this.view = new DataView(buffer);
    }
  }

  /** For readers that are not in a hurry: whether `length` bytes are there, after a refill if need be. */
  async fetch(length: number): Promise<boolean> {
    if (!this.has(length) && !this.ended) await this.refill();
    return this.has(length);
  }

  close(): void {
    this.cursor.close();
  }
}
