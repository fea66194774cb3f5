import type { Facts, TokenId } from '../facts';
import type { LockFact } from './locks';

interface Pending {
  row: number;
  lock: LockFact | null;
}

/**
 * NLM's instance: the `_MSG` calls that await their `_RES`. That is another exchange, which a note does not reach,
 * and it repeats only the cookie. A request is filed under its hosts and, if it has a lock, under its file.
 */
export class OneWayRequests {
  private readonly pending = new Map<string, Pending>();

  add(facts: Facts, cookie: TokenId, lock: LockFact | null): void {
    const request = { row: facts.row, lock };
    this.pending.set(`${cookie} from ${facts.caller} to ${facts.callee}`, request);
    if (!lock) return;
    const key = `${cookie} on ${lock.handle}`;
    const rival = this.pending.get(key);
    // Where two owners use one cookie on one file at once, a guess at whose lock was granted could be wrong.
    if (rival && rival.lock?.owner !== lock.owner) request.lock = null;
    this.pending.set(key, request);
  }

  /** Ties an answer to its request, and returns the lock that it is about. */
  answer(facts: Facts, cookie: TokenId): LockFact | null {
    const request = this.take(`${cookie} from ${facts.callee} to ${facts.caller}`);
    if (request) facts.answers(request.row);
    return this.take(`${cookie} on ${facts.subjectHandle}`)?.lock ?? null;
  }

  private take(key: string): Pending | undefined {
    const request = this.pending.get(key);
    this.pending.delete(key);
    return request;
  }
}
