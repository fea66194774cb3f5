// An answer does not repeat the lock that it is about, so that is kept from the request.
import type { Facts, TokenId } from '../facts';
import type { Noted } from '../note';
import type { LockFact } from './locks';

/** For the call's own reply. */
export const LOCK_NOTE = {
  state: 'u32',
  owner: 'u32',
  offset: 'number',
  length: 'number',
  exclusive: 'flag',
} as const;
type LockNote = Noted<typeof LOCK_NOTE>;

/** All ones rounds up to 2^64, which no field can hold. */
function below64Bits(value: number): number {
  return value === 2 ** 64 ? value - 2 ** 32 : value;
}

export function noteLock(note: LockNote, { state, owner, offset, length, exclusive }: LockFact): void {
  Object.assign(note, { state, owner, offset: below64Bits(offset), length: below64Bits(length), exclusive });
}

export function notedLock(facts: Facts, { offset, length, ...rest }: LockNote): LockFact | null {
  if (offset === undefined || length === undefined) return null;
  return { ...rest, handle: facts.subjectHandle, offset, length };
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
