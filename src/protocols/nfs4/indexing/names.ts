// Following the current and the saved handle, and what happens to names on the way.

import { MAX_LIST_LENGTH, XdrError, type XdrReader } from '../../../xdr';
import type { NameId } from '../../facts';
import { objectToCreate } from '../operations/files';
import { takeBitmap } from '../schema/bitmap';
import { STATUS_CODES } from '../statuses';
import type { CallWalk } from './call-walk';
import type { TrackedHandle } from './tracked-handle';
import { Naming, type ReplyWalk } from './reply-walk';
import { ScannedAttributes, skipAttributes } from './scan-attributes';
import type { Extractors } from './extractors';

export function skipChangeInfo(reader: XdrReader): void {
  reader.bool();
  reader.take(16);
}

function nothingToRead(): void {}

export function stepInto(walk: CallWalk, name: NameId): void {
  walk.about(name);
  walk.current.enter(walk.facts, name);
}

function nameInCurrent(walk: CallWalk): void {
  walk.about(walk.noteName());
}

/** 0 among named attributes. */
function directoryAt(walk: ReplyWalk, tracked: TrackedHandle): number {
  walk.settle();
  return tracked.isOutside ? 0 : tracked.resolve(walk.facts);
}

/** An operation on a name in the current directory failed. */
export function nameFailed(walk: ReplyWalk, status: number, name = walk.nextNote()): void {
  const directory = directoryAt(walk, walk.current);
  if (directory === 0 || name === 0) return;
  if (walk.isBeforeMain) walk.facts.subject(directory, name);
  if (status === STATUS_CODES.NFS4ERR_NOENT) walk.facts.missing(directory, name);
}

function lookedUp(walk: ReplyWalk): void {
  walk.enter(walk.nextNote(), Naming.Found);
}

const entryAttributes = new ScannedAttributes();

function readEntries(walk: ReplyWalk): void {
  const { reader, facts } = walk;
  const directory = directoryAt(walk, walk.current);
  reader.take(8);
  for (let count = 0; reader.bool(); count++) {
    if (count >= MAX_LIST_LENGTH) throw new XdrError('limit', `more than ${MAX_LIST_LENGTH} items`);
    const cookie = reader.u64Key();
    const name = walk.readName();
    entryAttributes.clear();
    try {
      entryAttributes.scan(reader);
    } finally {
      const { handleAt, handleLength, values } = entryAttributes;
      const handle = handleLength < 0 ? 0 : facts.handle(reader.bytes, handleAt, handleLength);
      if (!walk.current.isOutside) facts.listed(directory, name, handle, values.fileid, cookie);
      if (handle !== 0) entryAttributes.report(facts, handle);
    }
  }
  if (reader.bool() && walk.isMain) facts.endOfFile();
}

export const NAME_EXTRACTORS: Extractors = {
  PUTFH: {
    call(walk) {
      walk.current.set(walk.readHandle());
      walk.note(walk.current.handle);
      walk.about(0);
    },
    reply: (walk) => walk.moveTo(walk.nextNote()),
    failed(walk) {
      // Of the two handles of a RENAME or a COPY, the one that was refused is the one that matters.
      const handle = walk.nextNote();
      if (walk.isBeforeMain && handle !== 0 && handle !== walk.facts.subjectHandle)
        walk.facts.subject(handle, 0);
    },
  },
  PUTROOTFH: {
    call(walk) {
      walk.current.setRoot(walk.facts);
      walk.about(0);
    },
    reply(walk) {
      walk.settle();
      walk.current.setRoot(walk.facts);
    },
  },
  PUTPUBFH: {
    call(walk) {
      walk.current.set(0);
      walk.about(0);
    },
    reply: (walk) => walk.moveTo(0),
  },
  SAVEFH: {
    call: (walk) => walk.saved.copy(walk.current),
    reply: (walk) => walk.saved.copy(walk.current),
  },
  RESTOREFH: {
    call: (walk) => walk.current.copy(walk.saved),
    reply(walk) {
      walk.settle();
      walk.current.copy(walk.saved);
    },
  },
  GETFH: { call: nothingToRead, reply: (walk) => walk.learn(walk.readHandle()) },

  LOOKUP: { call: (walk) => stepInto(walk, walk.noteName()), reply: lookedUp, failed: nameFailed },
  LOOKUPP: {
    call(walk) {
      const name = walk.nameOf('..');
      walk.note(name);
      stepInto(walk, name);
    },
    reply: lookedUp,
  },
  OPENATTR: {
    callHead: (walk) => walk.current.enterAttributes(),
    reply(walk) {
      walk.settle();
      walk.current.enterAttributes();
    },
  },
  SECINFO: { call: nameInCurrent, replyHead: (walk) => void walk.nextNote(), failed: nameFailed },
  READDIR: {
    call(walk) {
      const cookie = walk.reader.u64Key();
      if (walk.isMain) walk.cookie = cookie;
      walk.reader.take(16);
      takeBitmap(walk.reader);
    },
    reply: readEntries,
  },

  CREATE: {
    call(walk) {
      objectToCreate.skip(walk.reader);
      stepInto(walk, walk.noteName());
      skipAttributes(walk.reader);
    },
    reply(walk) {
      walk.enter(walk.nextNote(), Naming.Created);
      skipChangeInfo(walk.reader);
      takeBitmap(walk.reader);
    },
  },
  LINK: {
    call(walk) {
      walk.about(0, walk.saved);
      walk.noteName();
    },
    reply(walk) {
      const { current, saved, facts } = walk;
      const directory = directoryAt(walk, current);
      const name = walk.nextNote();
      if (!current.isOutside) facts.linked(directory, name, saved.resolve(facts));
      skipChangeInfo(walk.reader);
    },
  },
  REMOVE: {
    call: nameInCurrent,
    reply(walk) {
      const directory = directoryAt(walk, walk.current);
      const name = walk.nextNote();
      if (!walk.current.isOutside) walk.facts.removed(directory, name);
      skipChangeInfo(walk.reader);
    },
    failed: nameFailed,
  },
  RENAME: {
    call(walk) {
      walk.about(0, walk.saved);
      walk.about(walk.noteName(), walk.saved);
      walk.noteName();
    },
    reply(walk) {
      const from = directoryAt(walk, walk.saved);
      const to = directoryAt(walk, walk.current);
      const name = walk.nextNote();
      const toName = walk.nextNote();
      if (!walk.current.isOutside) walk.facts.renamed(from, name, to, toName);
      skipChangeInfo(walk.reader);
      skipChangeInfo(walk.reader);
    },
  },
};
