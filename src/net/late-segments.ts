import type { Chunk } from './chunk';
import type { StreamConsumer } from './socket';

const HOLES_REMEMBERED = 32;

/**
 * Bytes that turn up after their hole was given up, or from before the first that was captured. The stream
 * has moved on, so they are read as a stream of their own, and the calls in them are not lost.
 */
export class LateSegments {
  private holes: { sequence: number; length: number }[] = [];
  private consumer: StreamConsumer | null = null;
  private next = 0;

  constructor(private readonly open: () => StreamConsumer) {}

  expect(sequence: number, length: number): void {
    if (length > 0 && this.holes.push({ sequence, length }) > HOLES_REMEMBERED) this.holes.shift();
  }

  /** False if the segment does not lie within a hole, and so has been seen. */
  take(sequence: number, chunk: Chunk): boolean {
    const { length } = chunk;
    const index = this.holes.findIndex((hole) => ((sequence - hole.sequence) >>> 0) + length <= hole.length);
    if (index < 0) return false;
    const [hole] = this.holes.splice(index, 1);
    const before = (sequence - hole.sequence) | 0;
    this.expect(hole.sequence, before);
    this.expect((sequence + length) | 0, hole.length - before - length);

    if (sequence !== this.next) this.consumer?.end();
    if (sequence !== this.next || !this.consumer) this.consumer = this.open();
    this.next = (sequence + length) | 0;
    this.consumer.data(chunk);
    return true;
  }

  end(): void {
    this.consumer?.end();
    this.consumer = null;
    this.holes = [];
  }
}
