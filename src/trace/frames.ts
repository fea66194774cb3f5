import { firstFrom } from '../base';
import type { ScanOptions } from '../capture';
import { CALL } from '../rpc';
import { indexCapture } from './index-capture';
import { LeadIns } from './lead-ins';
import type { Trace } from './trace';

export interface FrameSet {
  has(frame: number): boolean;
  /** The highest, or 0. */
  last: number;
}

/** A frame and 21 bits of an XID fit in one number, and tell a message from the others in its packet. */
function keyOf(frame: number, xid: number): number {
  return frame * 2 ** 21 + (Math.imul(xid, 0x9e3779b1) >>> 11);
}

/**
 * The packets that carry these exchanges, with resent calls, repeated replies and lead-ins. The index keeps only the
 * last packet of each message, so this runs the pass again, as far as the last of those.
 */
export async function framesOf(
  trace: Trace,
  rows: ArrayLike<number>,
  options: ScanOptions = {},
): Promise<FrameSet> {
  const keys = messageKeys(trace, rows);
  const last = keys.length > 0 ? Math.floor(keys[keys.length - 1] / 2 ** 21) : 0;
  const bits = new Uint8Array((last >>> 3) + 1);
  const mark = (frame: number): void => void (bits[frame >>> 3] |= 1 << (frame & 7));
  const leadIns = new LeadIns();
  const stop = new AbortController();
  if (last > 0) {
    await indexCapture(trace.source, {
      signal: stop.signal,
      onProgress(_, { health }) {
        if (options.signal?.aborted || health.packets > last) stop.abort();
        return options.onProgress?.(Math.min(1, health.packets / last));
      },
      onMessage(xid, message) {
        const isChosen = contains(keys, keyOf(message.frame, xid));
        const isCall = message.view.getUint32(message.start + 4) === CALL;
        leadIns.add(xid, isCall, message.frames ?? [], message.frame, isChosen ? mark : null);
      },
    });
  }
  return { has: (frame) => frame <= last && (bits[frame >>> 3] & (1 << (frame & 7))) !== 0, last };
}

function messageKeys(trace: Trace, rows: ArrayLike<number>): Float64Array {
  const { xid, callFrame, replyFrame } = trace.exchanges.columns;
  const logs = [trace.retransmissions, trace.repeatedReplies];
  const keys = new Float64Array(rows.length * 2 + logs[0].length + logs[1].length);
  const isChosen = new Uint8Array(trace.exchanges.length);
  let count = 0;
  const add = (row: number, frame: number): void => {
    if (frame > 0) keys[count++] = keyOf(frame, xid[row]);
  };
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index];
    isChosen[row] = 1;
    add(row, callFrame[row]);
    add(row, replyFrame[row]);
  }
  for (const { length, columns } of logs) {
    for (let entry = 0; entry < length; entry++)
      if (isChosen[columns.row[entry]]) add(columns.row[entry], columns.frame[entry]);
  }
  return keys.subarray(0, count).sort();
}

function contains(sorted: Float64Array, key: number): boolean {
  return sorted[firstFrom(sorted, key)] === key;
}
