import { lastUpTo } from '../base';
import { Buffers, type Chunk } from '../net';
import { viewOf } from '../xdr';
import { LONGEST_HEADER } from './recognise';

const PEEK_BYTES = 4 + LONGEST_HEADER;
const gathered = new Uint8Array(PEEK_BYTES);
const gatheredView = viewOf(gathered);

export interface Peek {
  view: DataView;
  start: number;
  end: number;
  /** The bytes stop at a hole, so waiting will not bring more. */
  atHole: boolean;
}

/** A stretch of a stream, holes included, that can be looked at by position and then read again. */
export class Backlog {
  /** The position after the last chunk. */
  end = 0;
  private chunks: Chunk[] = [];
  private positions: number[] = [];
  private first = 0;
  private cost = 0;

  constructor(private readonly buffers: Buffers) {}

  get front(): Chunk | undefined {
    return this.chunks[this.first];
  }

  get frontPosition(): number {
    return this.first < this.chunks.length ? this.positions[this.first] : this.end;
  }

  push(chunk: Chunk): void {
    this.chunks.push(chunk);
    this.positions.push(this.end);
    this.end += chunk.length;
    this.charge(Buffers.costOf(chunk));
  }

  dropFront(): void {
    this.charge(-Buffers.costOf(this.chunks[this.first++]));
    if (this.first * 2 < this.chunks.length) return;
    this.chunks = this.chunks.slice(this.first);
    this.positions = this.positions.slice(this.first);
    this.first = 0;
  }

  /** Forgets the bytes of the front chunk before `position`. */
  trimFront(position: number): void {
    const count = position - this.positions[this.first];
    this.chunks[this.first].start += count;
    this.positions[this.first] = position;
    this.charge(-count);
  }

  /** Copies the last chunk, which may be on loan. */
  keep(): void {
    const last = this.chunks.length - 1;
    if (last >= this.first) this.chunks[last] = this.buffers.keep(this.chunks[last]);
  }

  takeAll(): Chunk[] {
    const chunks = this.chunks.slice(this.first);
    this.chunks = [];
    this.positions = [];
    this.first = 0;
    this.charge(-this.cost);
    return chunks;
  }

  /** Whether a packet's payload ended just before `position`, which must not be past `end`. */
  isSegmentEnd(position: number): boolean {
    const index = this.indexAt(position - 1);
    const chunk = this.chunks[index];
    return chunk.frame > 0 && this.positions[index] + chunk.length === position;
  }

  /** Enough bytes from `position` on to hold a record mark and any header, or as many as there are. */
  peek(position: number): Peek {
    let index = this.indexAt(position);
    let chunk = this.chunks[index];
    const start = chunk.start + position - this.positions[index];
    if (chunk.missing > 0 || index === this.chunks.length - 1 || chunk.end - start >= PEEK_BYTES) {
      return { view: chunk.view, start, end: Math.max(start, chunk.end), atHole: chunk.missing > 0 };
    }
    let count = 0;
    for (let at = start; ; at = chunk.start) {
      while (at < chunk.end && count < PEEK_BYTES) gathered[count++] = chunk.bytes[at++];
      if (count === PEEK_BYTES || chunk.missing > 0 || ++index === this.chunks.length) break;
      chunk = this.chunks[index];
    }
    return { view: gatheredView, start: 0, end: count, atHole: chunk.missing > 0 };
  }

  private indexAt(position: number): number {
    return lastUpTo(this.positions, position, this.first, this.chunks.length);
  }

  private charge(bytes: number): void {
    this.cost += bytes;
    this.buffers.held += bytes;
  }
}
