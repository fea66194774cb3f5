// Sessions, and the callbacks that they are set up to carry.

import { StateKind } from '../../facts';
import { recallType } from '../operations/callbacks';
import { channel } from '../operations/sessions';
import { ioMode } from '../schema/layouts';
import { MAX_OWNER } from '../schema/types';
import type { CallWalk } from './call-walk';
import { readGrant } from './opens';
import { withNote, type Extractors } from './extractors';

const DELEGATION_NOTE = { handle: 'u32', state: 'u32', exclusive: 'flag' } as const;

function readCallbackProgram({ reader, tables }: CallWalk): void {
  tables.callbackPrograms.add(reader.u32());
}

/** A callback names its file in its arguments. */
function readFile(walk: CallWalk): void {
  walk.current.set(walk.readHandle());
  walk.about(0);
}

export const SESSION_EXTRACTORS: Extractors = {
  SEQUENCE: {
    call({ reader }) {
      reader.take(28);
      reader.bool();
    },
    reply: (walk) => void walk.reader.take(36),
  },
  SETCLIENTID: {
    callHead(walk) {
      walk.reader.take(8);
      walk.reader.opaque(MAX_OWNER);
      readCallbackProgram(walk);
    },
  },
  CREATE_SESSION: {
    callHead(walk) {
      walk.reader.take(16);
      channel.skip(walk.reader);
      channel.skip(walk.reader);
      readCallbackProgram(walk);
    },
  },
  BACKCHANNEL_CTL: { callHead: readCallbackProgram },
};

export const CALLBACK_EXTRACTORS: Extractors = {
  CB_GETATTR: { callHead: readFile },
  CB_NOTIFY_LOCK: { callHead: readFile },
  CB_OFFLOAD: { callHead: readFile },
  CB_NOTIFY: {
    callHead(walk) {
      walk.presentState();
      readFile(walk);
    },
  },
  CB_RECALL: {
    call(walk) {
      const state = walk.presentState();
      walk.current.set(0);
      try {
        walk.reader.bool();
        readFile(walk);
      } finally {
        walk.facts.state(walk.blankState(StateKind.Recalled, walk.file(), state));
      }
    },
  },
  CB_PUSH_DELEG: withNote(DELEGATION_NOTE, {
    callHead(walk, note) {
      readFile(walk);
      const grant = readGrant(walk);
      note.state = grant === 'none' ? 0 : walk.readState();
      note.handle = walk.file();
      note.exclusive = grant === 'write';
    },
    reply(walk, note) {
      const fact = walk.blankState(StateKind.Delegated, note.handle, note.state);
      fact.exclusive = note.exclusive;
      if (fact.state !== 0) walk.facts.state(fact);
    },
  }),
  CB_LAYOUTRECALL: {
    callHead(walk) {
      const { reader } = walk;
      reader.take(4);
      ioMode.skip(reader);
      reader.bool();
      if (recallType.readCode(reader) === recallType.codes.LAYOUTRECALL4_FILE) readFile(walk);
    },
  },
};
