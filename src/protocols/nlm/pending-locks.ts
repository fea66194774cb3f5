// An answer does not repeat the lock that it is about, so that is kept from the request.
import type { Facts, TokenId } from '../facts';
import type { LockFact } from './locks';

function noteWide(facts: Facts, value: number): void {
  facts.note(Math.min(2 ** 32 - 1, Math.floor(value / 2 ** 32)));
  facts.note(value % 2 ** 32);
}

function nextWide(facts: Facts): number {
  return facts.nextNote() * 2 ** 32 + facts.nextNote();
}

/** For the call's own reply. */
export function noteLock(facts: Facts, lock: LockFact): void {
  facts.note(lock.state);
  facts.note(lock.owner);
  facts.note(Number(lock.exclusive));
  noteWide(facts, lock.offset);
  noteWide(facts, lock.length === Infinity ? 0 : lock.length);
}

export function notedLock(facts: Facts): LockFact | null {
  const state = facts.nextNote();
  if (state < 0) return null;
  const owner = facts.nextNote();
  const exclusive = facts.nextNote() === 1;
  const offset = nextWide(facts);
  const length = nextWide(facts) || Infinity;
  return { handle: facts.subjectHandle, state, owner, exclusive, offset, length };
}

/**
 * For each index pass, the locks of one-way requests by file and cookie: their answers are other exchanges,
 * which notes do not reach. Null is a cookie that two owners are using at once, where a guess could be wrong.
 */
const awaited = new WeakMap<Facts, Map<string, LockFact | null>>();

export function awaitLock(facts: Facts, cookie: TokenId, lock: LockFact): void {
  const locks = awaited.get(facts) ?? new Map<string, LockFact | null>();
  const key = `${lock.handle} ${cookie}`;
  const isShared = locks.has(key) && locks.get(key)?.owner !== lock.owner;
  awaited.set(facts, locks.set(key, isShared ? null : lock));
}

/** After `Facts.answers`, which gives the answer the subject of its request. */
export function awaitedLock(facts: Facts, cookie: TokenId): LockFact | null {
  const locks = awaited.get(facts);
  const key = `${facts.subjectHandle} ${cookie}`;
  const lock = locks?.get(key) ?? null;
  locks?.delete(key);
  return lock;
}
