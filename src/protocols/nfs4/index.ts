import { emptyProcedure } from '../define';
import { snoopHash4 } from '../handle-hashes';
import type { Procedure, Program } from '../program';
import { NFS_PROGRAM } from '../program-names';
import { compoundArgs, compoundResult, type CompoundArgs, type CompoundResult } from './compound';
import { CallWalk } from './indexing/call-walk';
import { CONTENT_INDEXERS } from './indexing/contents';
import { LOCK_INDEXERS } from './indexing/locks';
import { NAME_INDEXERS } from './indexing/names';
import { OPEN_INDEXERS } from './indexing/opens';
import { ReplyWalk } from './indexing/reply-walk';
import { CALLBACK_INDEXERS, SESSION_INDEXERS } from './indexing/sessions';
import { StepTable } from './indexing/steps';
import { CALLBACKS, OPERATIONS, type OperationSet } from './operations';
import { statuses } from './statuses';
import { Story } from './story';
import { summarizeCall, summarizeReply } from './summary';

const INDEXERS = {
  ...NAME_INDEXERS,
  ...CONTENT_INDEXERS,
  ...OPEN_INDEXERS,
  ...LOCK_INDEXERS,
  ...SESSION_INDEXERS,
  ...CALLBACK_INDEXERS,
};

function compound(operations: OperationSet, isCallback: boolean): Procedure<CompoundArgs, CompoundResult> {
  const title = isCallback ? 'CB4' : '4';
  const steps = new StepTable(operations, INDEXERS);
  const callWalk = new CallWalk(steps, isCallback);
  const replyWalk = new ReplyWalk(steps);
  return {
    name: isCallback ? 'CB_COMPOUND' : 'COMPOUND',
    action: 'other',
    fromServer: isCallback,
    args: compoundArgs(operations, isCallback),
    result: compoundResult(operations),
    indexCall: (reader, facts) => callWalk.run(reader, facts),
    indexReply: (reader, facts) => replyWalk.run(reader, facts),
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
