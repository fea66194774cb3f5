// Opens and delegations.

import { StateKind } from '../../facts';
import {
  claimType,
  createMode,
  delegation,
  delegationType,
  directoryGrant,
  OPEN_RESULTS,
  openType,
} from '../operations/state';
import { takeBitmap } from '../schema/bitmap';
import { MAX_OWNER } from '../schema/types';
import type { CallWalk } from './call-walk';
import { nameFailed, skipChangeInfo, stepInto } from './names';
import { Naming, type ReplyWalk } from './reply-walk';
import { skipAttributes } from './scan-attributes';
import type { Extractors } from './extractors';
import type { Walk } from './walk';

const SHARE_WRITE = 0x2;
const { EXCLUSIVE4, EXCLUSIVE4_1 } = createMode.codes;
const CLAIMS = claimType.codes;
const DELEGATIONS = delegationType.codes;

/** An OPEN notes whether it writes, whether it creates, one of these, and the name if it has one. */
const Target = { Unknown: 0, Name: 1, Handle: 2 } as const;

function openCall(walk: CallWalk): void {
  const { reader } = walk;
  reader.take(4);
  walk.note(reader.u32() & SHARE_WRITE);
  reader.take(12);
  reader.opaque(MAX_OWNER);
  const creates = openType.readCode(reader);
  walk.note(creates);
  if (creates) {
    const mode = createMode.readCode(reader);
    if (walk.isMain) walk.createMode = mode;
    if (mode >= EXCLUSIVE4) reader.take(8);
    if (mode < EXCLUSIVE4 || mode === EXCLUSIVE4_1) skipAttributes(reader);
  }
  const claim = claimType.readCode(reader);
  const byName = claim <= CLAIMS.CLAIM_DELEGATE_PREV && claim !== CLAIMS.CLAIM_PREVIOUS;
  walk.note(byName ? Target.Name : Target.Handle);
  if (claim === CLAIMS.CLAIM_DELEGATE_CUR || claim === CLAIMS.CLAIM_DELEG_CUR_FH) walk.presentState();
  if (claim === CLAIMS.CLAIM_PREVIOUS) delegationType.skip(reader);
  if (byName) stepInto(walk, walk.noteName());
}

function openReply(walk: ReplyWalk): void {
  const { reader } = walk;
  const writes = walk.nextNote() !== 0;
  const naming = walk.nextNote() !== 0 ? Naming.Created : Naming.Found;
  const target = walk.nextNote();
  if (target === Target.Name) walk.enter(walk.nextNote(), naming);
  else if (target === Target.Unknown) walk.moveTo(0);
  else walk.settle();
  walk.opensForWriting = writes;
  walk.opened = walk.readNewState();
  skipChangeInfo(reader);
  if (reader.u32() & OPEN_RESULTS.NO_OPEN_STATEID) walk.opened = -1;
  takeBitmap(reader);
  readDelegation(walk);
}

/** The kind of delegation that comes next. If one is given, the reader is left at its stateid. */
export function readGrant({ reader }: Walk): 'none' | 'read' | 'write' {
  switch (delegationType.readCode(reader)) {
    case DELEGATIONS.OPEN_DELEGATE_READ:
    case DELEGATIONS.OPEN_DELEGATE_READ_ATTRS_DELEG:
      return 'read';
    case DELEGATIONS.OPEN_DELEGATE_WRITE:
    case DELEGATIONS.OPEN_DELEGATE_WRITE_ATTRS_DELEG:
      return 'write';
    default:
      return 'none';
  }
}

function readDelegation(walk: ReplyWalk): void {
  const start = walk.reader.at;
  const grant = readGrant(walk);
  if (grant !== 'none') {
    walk.delegated = walk.readState();
    walk.delegatesWriting = grant === 'write';
  }
  walk.reader.at = start;
  delegation.skip(walk.reader);
  walk.settleIfKnown();
}

function endState(walk: ReplyWalk, kind: StateKind): void {
  walk.facts.state(walk.blankState(kind, walk.file(), walk.notedState()));
}

export const OPEN_EXTRACTORS: Extractors = {
  OPEN: {
    call: openCall,
    reply: openReply,
    failed(walk, status) {
      walk.nextNote();
      const creates = walk.nextNote() !== 0;
      if (walk.nextNote() === Target.Name && !creates) nameFailed(walk, status);
    },
  },
  CLOSE: {
    call(walk) {
      walk.reader.take(4);
      walk.noteState();
    },
    reply(walk) {
      endState(walk, StateKind.Closed);
      walk.reader.take(16);
    },
  },
  DELEGRETURN: { call: (walk) => void walk.noteState(), reply: (walk) => endState(walk, StateKind.Returned) },
  WANT_DELEGATION: { reply: readDelegation },
  GET_DIR_DELEGATION: {
    replyHead(walk) {
      if (directoryGrant.readCode(walk.reader) !== directoryGrant.codes.GDD4_OK) return;
      walk.reader.take(8);
      walk.delegated = walk.readState();
      walk.delegatesWriting = false;
      walk.settleIfKnown();
    },
  },
};
