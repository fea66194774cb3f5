import type { Schema } from '../../../xdr';
import { LAST_LIKELY_OPCODE, UNKNOWN_OPERATION } from '../compound';
import { rankOf, worksOnFile } from '../main-operation';
import type { OperationName, OperationSet } from '../operations';
import { OPCODES } from '../schema/opcodes';
import type { CallWalk } from './call-walk';
import type { ReplyWalk } from './reply-walk';

/**
 * What the index learns from one operation. `call` and `reply` read all of it by hand, for speed; `callHead`
 * and `replyHead` read as much as they need, and the schema then steps over the whole. Replies start after
 * the status, and must take exactly the notes that the call left.
 */
export interface Indexer {
  call?(walk: CallWalk): void;
  callHead?(walk: CallWalk): void;
  reply?(walk: ReplyWalk): void;
  replyHead?(walk: ReplyWalk): void;
  failed?(walk: ReplyWalk, status: number): void;
}

export type Indexers = Partial<Record<OperationName, Indexer>>;

/** An indexer with its gaps filled in from the schema. */
export interface Step {
  readonly isKnown: boolean;
  readonly rank: number;
  readonly worksOnFile: boolean;
  readonly result: Schema;
  readonly call: (walk: CallWalk) => void;
  readonly reply: (walk: ReplyWalk) => void;
  readonly failed: Indexer['failed'];
}

function stepOf(
  name: string,
  { args, result }: { args: Schema; result: Schema },
  indexer: Indexer = {},
): Step {
  const { callHead, replyHead, failed } = indexer;
  const call = (walk: CallWalk): void => {
    const start = walk.reader.at;
    callHead?.(walk);
    walk.reader.at = start;
    args.skip(walk.reader);
  };
  const reply = (walk: ReplyWalk): void => {
    const statusAt = walk.reader.at - 4;
    replyHead?.(walk);
    walk.reader.at = statusAt;
    result.skip(walk.reader);
  };
  const rank = rankOf(name);
  return {
    isKnown: name !== '',
    rank,
    worksOnFile: worksOnFile(rank),
    result,
    call: indexer.call ?? call,
    reply: indexer.reply ?? reply,
    failed,
  };
}

export class StepTable {
  private readonly steps = new Array<Step>(LAST_LIKELY_OPCODE + 1).fill(stepOf('', UNKNOWN_OPERATION));

  constructor(operations: OperationSet, indexers: Indexers) {
    for (const operation of operations.values())
      this.steps[slotOf(operation.code)] = stepOf(operation.name, operation, indexers[operation.name]);
  }

  /** For an opcode that `checkOpcode` has passed. */
  of(code: number): Step {
    return this.steps[slotOf(code)];
  }
}

/** No operation has the number 0, so the one large opcode can sit there. */
function slotOf(code: number): number {
  return code === OPCODES.ILLEGAL ? 0 : code;
}
