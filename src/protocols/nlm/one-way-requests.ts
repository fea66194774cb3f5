import type { Facts, TokenId } from '../facts';
import type { LockFact } from './locks';

/** NLM's instance: the `_MSG` calls that await their `_RES`, another exchange that repeats only the cookie. */
export class OneWayRequests {
  private readonly pending = new Map<string, { row: number; lock: LockFact | null; isShared: boolean }>();

  add({ row, caller, callee }: Facts, cookie: TokenId, lock: LockFact | null): void {
    const key = `${cookie} ${caller} ${callee}`;
    const rival = this.pending.get(key);
    // Where two owners use one cookie on a file at once, a guess at whose lock was granted could be wrong.
    const isShared =
      !!lock && rival?.lock?.handle === lock.handle && (rival.isShared || rival.lock.owner !== lock.owner);
    this.pending.set(key, { row, lock, isShared });
  }

  /** Ties an answer to its request, and returns the lock that it is about. */
  answer(facts: Facts, cookie: TokenId): LockFact | null {
    const key = `${cookie} ${facts.callee} ${facts.caller}`;
    const request = this.pending.get(key);
    this.pending.delete(key);
    if (request) facts.answers(request.row);
    return request && !request.isShared ? request.lock : null;
  }
}
