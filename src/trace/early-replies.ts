import { Slab } from '../net';
import type { Message } from '../rpc';

const MOST_REPLIES = 4096;
const MOST_BYTES = 16 * 2 ** 20;

/**
 * The latest replies that have no call. It may yet be read, from behind a hole or from a file whose clock is
 * ahead, and only then can the reply be decoded.
 */
export class EarlyReplies {
  private newer = new Map<number, Message>();
  private older = new Map<number, Message>();
  private bytes = 0;
  private readonly slab = new Slab();

  keep(row: number, reply: Message): void {
    if (this.newer.size >= MOST_REPLIES || this.bytes >= MOST_BYTES) {
      this.older = this.newer;
      this.newer = new Map();
      this.bytes = 0;
    }
    this.newer.set(row, reply.clone(this.slab));
    this.bytes += reply.end - reply.start;
  }

  get(row: number): Message | undefined {
    return this.newer.get(row) ?? this.older.get(row);
  }
}
