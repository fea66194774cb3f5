import { lastUpTo } from '../base';
import type { CaptureWarning } from './capture';
import { pace } from './pace';
import type { ByteSource } from './source';
import type { Store, Stored } from './store';

/** Ends a spool early. All that came before it is kept. */
export class SpoolError extends Error {
  constructor(
    readonly kind: CaptureWarning['kind'],
    message: string,
  ) {
    super(message);
  }
}

export const reasonOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** Makes a stream readable at any position by storing it. It is drawn on only as far as it is read. */
export class Spool implements ByteSource {
  size: number | null = null;
  /** Why it ended early. */
  warning: CaptureWarning | null = null;
  private readonly pieces: Stored[] = [];
  /** Where each piece starts, and where the next will. */
  private readonly starts = [0];
  private chunks: AsyncIterator<Uint8Array> | null = null;
  /** The bytes taken from `chunks`: fewer than `length` while it catches up after `rest`. */
  private drawn = 0;
  /** The last piece, which a scan is about to read: that spares it the way through the store. */
  private latest: Uint8Array | null = null;
  private drawing: Promise<void> | null = null;

  constructor(
    readonly name: string,
    private readonly store: Store,
    private readonly open: () => AsyncIterable<Uint8Array>,
  ) {}

  /** The bytes stored so far. */
  get length(): number {
    return this.starts[this.pieces.length];
  }

  async readInto(target: Uint8Array, position: number): Promise<number> {
    while (position >= this.length) {
      if (this.size !== null) return 0;
      await (this.drawing ??= this.draw().finally(() => (this.drawing = null)));
    }
    const index = Math.min(lastUpTo(this.starts, position), this.pieces.length - 1);
    const part = target.subarray(0, this.starts[index + 1] - position);
    const piece = (index === this.pieces.length - 1 && this.latest) || this.pieces[index];
    await this.store.readInto(part, piece, position - this.starts[index]);
    return part.length;
  }

  /** Frees the stream and its buffers. If more is needed later, it is opened again from its start. */
  async rest(): Promise<void> {
    const { chunks } = this;
    this.chunks = this.latest = null;
    this.drawn = 0;
    await chunks?.return?.();
  }

  private async draw(): Promise<void> {
    this.latest = null;
    await pace();
    try {
      this.chunks ??= this.open()[Symbol.asyncIterator]();
      const { done, value } = await this.chunks.next();
      if (done) return await this.end();
      const fresh = value.subarray(Math.max(0, this.length - this.drawn));
      this.drawn += value.length;
      if (fresh.length > 0) await this.keep(fresh);
    } catch (error) {
      if (!(error instanceof SpoolError)) throw error;
      this.warning = { kind: error.kind, message: error.message };
      await this.end();
    }
  }

  private async keep(bytes: Uint8Array): Promise<void> {
    const piece = await this.store.put(bytes).catch((error: unknown) => {
      const message = `There is no room to keep more of ${this.name} (${reasonOf(error)}); only its start was read.`;
      throw new SpoolError('limit', message);
    });
    this.starts.push(this.length + bytes.length);
    this.pieces.push(piece);
    this.latest = bytes;
  }

  private end(): Promise<void> {
    this.size = this.length;
    return this.rest();
  }
}
