import { emptyProcedure } from '../define';
import { snoopHash4 } from '../handle-hashes';
import type { Procedure, Program } from '../program';
import { NFS_PROGRAM } from '../program-names';
import { compoundArgs, compoundResult, type CompoundArgs, type CompoundResult } from './compound';
import { CallWalk } from './indexing/call-walk';
import { CONTENT_EXTRACTORS } from './indexing/contents';
import { LOCK_EXTRACTORS } from './indexing/locks';
import { NAME_EXTRACTORS } from './indexing/names';
import { OPEN_EXTRACTORS } from './indexing/opens';
import { ReplyWalk } from './indexing/reply-walk';
import { CALLBACK_EXTRACTORS, SESSION_EXTRACTORS } from './indexing/sessions';
import { operationReaders } from './indexing/extractors';
import { COMPOUND_NOTE } from './indexing/walk';
import { CALLBACKS, OPERATIONS, type OperationSet } from './operations';
import { statuses } from './statuses';
import { Story } from './story';
import { summarizeCall, summarizeReply } from './summary';

const EXTRACTORS = {
  ...NAME_EXTRACTORS,
  ...CONTENT_EXTRACTORS,
  ...OPEN_EXTRACTORS,
  ...LOCK_EXTRACTORS,
  ...SESSION_EXTRACTORS,
  ...CALLBACK_EXTRACTORS,
};

function compound(
  operations: OperationSet,
  isCallback: boolean,
): Procedure<CompoundArgs, CompoundResult, typeof COMPOUND_NOTE> {
  const title = isCallback ? 'CB4' : '4';
  const readers = operationReaders(operations, EXTRACTORS);
  const callWalk = new CallWalk(readers, isCallback);
  const replyWalk = new ReplyWalk(readers);
  return {
    name: isCallback ? 'CB_COMPOUND' : 'COMPOUND',
    action: 'other',
    fromServer: isCallback,
    args: compoundArgs(operations, isCallback),
    result: compoundResult(operations),
    note: COMPOUND_NOTE,
    indexCall: (reader, facts, note) => callWalk.run(reader, facts, note),
    indexReply: (reader, facts, note) => replyWalk.run(reader, facts, note),
    summarizeCall: (args) => summarizeCall(title, args),
    summarizeReply: (result) => summarizeReply(title, result),
    detail: (args, result) => new Story(args, result).detail(),
    explain: (args, result) => new Story(args, result).explain(),
  };
}

/** All minor versions: each COMPOUND says which it speaks. */
export const nfs4: Program = {
  number: NFS_PROGRAM,
  version: 4,
  name: 'NFS',
  procedures: [emptyProcedure('NFS', 'NULL4'), compound(OPERATIONS, false)],
  statuses: statuses.byCode,
  operations: OPERATIONS,
  hashHandle: snoopHash4,
};

const callbackNull = emptyProcedure('NFS', 'CB_NULL', {
  name: 'CB_NULL',
  purpose:
    'Does nothing. The server sends it to see whether it can reach the client, before it gives delegations.',
});

/** A client chooses its own program number. This is the usual one. */
export const nfs4Callback: Program = {
  ...nfs4,
  number: 0x40000000,
  version: 1,
  name: 'NFS_CB',
  procedures: [{ ...callbackNull, action: 'ping', fromServer: true }, compound(CALLBACKS, true)],
  operations: CALLBACKS,
};
