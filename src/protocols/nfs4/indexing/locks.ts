// Byte-range locks.

import { StateKind, type NameId, type StateFact } from '../../facts';
import { lockType } from '../operations/state';
import { stateOwner } from '../schema/types';
import { STATUS_CODES } from '../statuses';
import { ownerText } from '../wording/values';
import type { CallWalk } from './call-walk';
import type { ReplyWalk } from './reply-walk';
import type { Extractors } from './extractors';
import { CURRENT_STATE, type Walk } from './walk';

const { WRITE_LT, WRITEW_LT } = lockType.codes;

function readIsExclusive({ reader }: Walk): boolean {
  const type = lockType.readCode(reader);
  return type === WRITE_LT || type === WRITEW_LT;
}

/** A length of all ones, which rounds to 2^64, reaches the end of the file. */
function lockLength(length: number): number {
  return length >= 2 ** 64 ? Infinity : length;
}

/** Makes a few strings, which locks are rare enough to afford. */
function readOwner(walk: Walk): NameId {
  return walk.nameOf(ownerText(stateOwner.read(walk.reader)));
}

function noteRange(walk: CallWalk, exclusive: boolean): Required<StateFact> {
  const fact = walk.blankState(StateKind.LockAsked, walk.file(), 0);
  fact.exclusive = exclusive;
  walk.note(exclusive ? 1 : 0);
  fact.offset = walk.noteSize();
  fact.length = lockLength(walk.noteSize());
  return fact;
}

function notedRange(walk: ReplyWalk, kind: StateKind): Required<StateFact> {
  const fact = walk.blankState(kind, walk.file(), 0);
  fact.exclusive = walk.nextNote() === 1;
  fact.offset = walk.notedSize();
  fact.length = lockLength(walk.notedSize());
  return fact;
}

function known(state: number): number {
  return state === CURRENT_STATE ? 0 : state;
}

function lockCall(walk: CallWalk): void {
  const { reader } = walk;
  const exclusive = readIsExclusive(walk);
  reader.bool();
  const fact = noteRange(walk, exclusive);
  try {
    // An owner's first lock on a file hangs from the open; later ones present the lock's own stateid.
    const isFirst = reader.bool();
    walk.note(isFirst ? 1 : 0);
    if (isFirst) {
      reader.take(4);
      fact.parent = known(walk.noteState());
      reader.take(4);
      walk.note((fact.owner = readOwner(walk)));
    } else {
      fact.state = known(walk.presentState());
      reader.take(4);
    }
  } finally {
    walk.facts.state(fact);
  }
}

function lockReply(walk: ReplyWalk): void {
  const fact = notedRange(walk, StateKind.Locked);
  if (walk.nextNote() === 1) {
    fact.parent = walk.notedState();
    fact.owner = walk.nextNote();
  }
  try {
    fact.state = walk.readNewState();
  } finally {
    // No lock has a length of 0, so that means that the call's range was not captured.
    if (fact.length > 0) walk.facts.state(fact);
  }
}

function denied(walk: ReplyWalk, status: number): void {
  if (status !== STATUS_CODES.NFS4ERR_DENIED) return;
  const fact = walk.blankState(StateKind.Conflict, walk.file(), 0);
  fact.offset = walk.reader.u64();
  fact.length = lockLength(walk.reader.u64());
  fact.exclusive = readIsExclusive(walk);
  fact.owner = readOwner(walk);
  walk.facts.state(fact);
}

export const LOCK_EXTRACTORS: Extractors = {
  LOCK: { call: lockCall, reply: lockReply, failed: denied },
  LOCKT: {
    call(walk) {
      const fact = noteRange(walk, readIsExclusive(walk));
      fact.owner = readOwner(walk);
      walk.facts.state(fact);
    },
    reply: (walk) => void notedRange(walk, StateKind.LockAsked),
    failed: denied,
  },
  LOCKU: {
    call(walk) {
      lockType.skip(walk.reader);
      walk.reader.take(4);
      const state = walk.noteState();
      const fact = noteRange(walk, false);
      fact.state = known(state);
      walk.facts.state(fact);
    },
    reply(walk) {
      const state = walk.notedState();
      const fact = notedRange(walk, StateKind.Unlocked);
      fact.state = state;
      if (fact.length > 0) walk.facts.state(fact);
      walk.readNewState();
    },
  },
};
