import { NFS_PROGRAM } from '../../../protocols/program-names';
import { Flag } from '../../../trace/layouts';
import type { Trace } from '../../../trace/trace';
import { STALL } from '../thresholds';
import { distribute } from './groups';

const BOTH_SIDES = Flag.Call | Flag.Reply;
export const INCOMPLETE = Flag.CallIncomplete | Flag.ReplyIncomplete;
export const MALFORMED = Flag.CallMalformed | Flag.ReplyMalformed;
const UNUSUAL = BOTH_SIDES | INCOMPLETE | MALFORMED | Flag.Encrypted | Flag.ReplyMismatch;

/** The one pass over every row. After it, a rule looks only at the rows that can show its sign. */
export class Census {
  readonly byKind: Uint32Array[];
  readonly failed: number[] = [];
  /** With a side missing, incomplete, malformed, encrypted or mismatched. */
  readonly unusual: number[] = [];
  readonly slow: number[] = [];
  /** By connection. The first row is -1 if it has none. */
  readonly firstRow: Int32Array;
  readonly lastRow: Uint32Array;
  readonly lastReplyFrame: Uint32Array;
  readonly nfsCalls: Uint32Array;
  /** The sum over those calls. */
  readonly nfsLatency: Float64Array;
  /** Calls sent while an earlier one was in flight. */
  readonly overlapping: Uint32Array;

  constructor(trace: Trace) {
    const connections = trace.connections.length;
    this.firstRow = new Int32Array(connections).fill(-1);
    this.lastRow = new Uint32Array(connections);
    this.lastReplyFrame = new Uint32Array(connections);
    this.nfsCalls = new Uint32Array(connections);
    this.nfsLatency = new Float64Array(connections);
    this.overlapping = new Uint32Array(connections);
    this.byKind = distribute(null, trace.exchanges.columns.kind, trace.exchanges.length, trace.kinds.length);
    this.count(trace);
  }

  private count({ exchanges, kinds, outcomes }: Trace): void {
    const { connection, kind, outcome, flags, latency, callFrame, replyFrame } = exchanges.columns;
    const { firstRow, lastRow, lastReplyFrame, nfsCalls, nfsLatency, overlapping } = this;
    const fails = Uint8Array.from(outcomes, ({ failed }) => Number(failed));
    const isNfs = Uint8Array.from(kinds, ({ program }) => Number(program === NFS_PROGRAM));
    const slowFrom = STALL.latency;
    for (let row = 0; row < exchanges.length; row++) {
      const on = connection[row];
      if (fails[outcome[row]]) this.failed.push(row);
      if ((flags[row] & UNUSUAL) !== BOTH_SIDES) this.unusual.push(row);
      if (latency[row] >= slowFrom) this.slow.push(row);
      if (firstRow[on] < 0) firstRow[on] = row;
      lastRow[on] = row;
      nfsCalls[on] += isNfs[kind[row]];
      if (latency[row] > 0) nfsLatency[on] += latency[row] * isNfs[kind[row]];
      if (callFrame[row] < lastReplyFrame[on]) overlapping[on]++;
      if (replyFrame[row] > lastReplyFrame[on]) lastReplyFrame[on] = replyFrame[row];
    }
  }
}
