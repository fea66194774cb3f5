import { distribute } from '../base';
import { NFS_PROGRAM } from '../protocols';
import { BOTH_SIDES, failedOutcomes, Flag, INCOMPLETE, MALFORMED, type RowOrder, type Trace } from '../trace';
import type { Pairs } from './pairs';

const UNUSUAL = BOTH_SIDES | INCOMPLETE | MALFORMED | Flag.Encrypted | Flag.ReplyMismatch;

/** The rows sorted by what they are, in one pass. After it, a rule looks only at those that can show its sign. */
export class RowIndex {
  readonly byKind: Uint32Array[];
  readonly failed: number[] = [];
  /** With a side missing, incomplete, malformed, encrypted or mismatched. */
  readonly unusual: number[] = [];
  /** By connection. The first row is -1 if it has none. */
  readonly firstRow: Int32Array;
  readonly lastRow: Uint32Array;
  readonly lastReplyFrame: Uint32Array;
  readonly nfsCalls: Uint32Array;
  /** The sum over those calls. */
  readonly nfsLatency: Float64Array;
  /** Calls sent while an earlier one was in flight. */
  readonly overlapping: Uint32Array;
  /** By pair, of the connections that its client calls on. The last row is -1 if it has none. */
  readonly pairNfsCalls: Uint32Array;
  readonly pairLastRow: Int32Array;

  constructor(trace: Trace, order: RowOrder, pairs: Pairs) {
    const connections = trace.connections.length;
    this.firstRow = new Int32Array(connections).fill(-1);
    this.lastRow = new Uint32Array(connections);
    this.lastReplyFrame = new Uint32Array(connections);
    this.nfsCalls = new Uint32Array(connections);
    this.nfsLatency = new Float64Array(connections);
    this.overlapping = new Uint32Array(connections);
    this.byKind = distribute(order.rows, trace.exchanges.columns.kind, trace.kinds.length);
    this.count(trace, order.rows);
    this.pairNfsCalls = new Uint32Array(pairs.count);
    this.pairLastRow = new Int32Array(pairs.count).fill(-1);
    this.lastRow.forEach((row, on) => {
      const pair = pairs.ids[2 * on];
      this.pairNfsCalls[pair] += this.nfsCalls[on];
      if (this.firstRow[on] >= 0 && !order.precedes(row, this.pairLastRow[pair]))
        this.pairLastRow[pair] = row;
    });
  }

  private count(trace: Trace, rows: Uint32Array): void {
    const { connection, kind, outcome, flags, latency, callFrame, replyFrame } = trace.exchanges.columns;
    const { firstRow, lastRow, lastReplyFrame, nfsCalls, nfsLatency, overlapping } = this;
    const fails = failedOutcomes(trace);
    const isNfs = Uint8Array.from(trace.kinds, ({ program }) => Number(program === NFS_PROGRAM));
    for (let at = 0; at < rows.length; at++) {
      const row = rows[at];
      const on = connection[row];
      if (fails[outcome[row]]) this.failed.push(row);
      if ((flags[row] & UNUSUAL) !== BOTH_SIDES) this.unusual.push(row);
      if (firstRow[on] < 0) firstRow[on] = row;
      lastRow[on] = row;
      nfsCalls[on] += isNfs[kind[row]];
      if (latency[row] > 0) nfsLatency[on] += latency[row] * isNfs[kind[row]];
      if (callFrame[row] < lastReplyFrame[on]) overlapping[on]++;
      if (replyFrame[row] > lastReplyFrame[on]) lastReplyFrame[on] = replyFrame[row];
    }
  }
}
