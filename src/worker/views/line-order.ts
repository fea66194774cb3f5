import type { Analysis } from '../../findings/analysis';
import type { Rows } from '../../findings/finding';
import { rowCount, rowsBetween } from '../../output/batches';
import { lineFrame, lineRow, messageOrder } from '../../output/snoop';
import type { Trace } from '../../trace/trace';
import { remember } from './remember';
import { positionOf } from './sorted-rows';

/** The first lines of a choice of rows, or all of them, as `messageOrder` gives them. */
export interface LineOrder {
  entries: Uint32Array;
  /** How many lines there are in all. */
  count: number;
}

/** Far more than most people scroll through, and sorted in a moment. */
const HEAD_ROWS = 16_384;

/** At least the lines before `end`. A zoom shows the first screen, which need not wait for millions of lines. */
export function linesUpTo(analysis: Analysis, rows: Rows, end: number): LineOrder {
  if (rowCount(analysis.trace, rows) <= HEAD_ROWS) return allLines(analysis, rows);
  const head = remember(analysis, rows, 'first lines', () => headOf(analysis.trace, rows));
  return end <= head.entries.length ? head : allLines(analysis, rows);
}

function allLines(analysis: Analysis, rows: Rows): LineOrder {
  const { trace } = analysis;
  // For most of the rows, sifting the order of them all is several times faster than sorting anew.
  const isMost = rows !== null && rows.length > trace.exchanges.length / 4;
  return remember(analysis, rows, 'lines', () => {
    const entries = isMost ? sift(trace, allLines(analysis, null).entries, rows) : messageOrder(trace, rows);
    return { entries, count: entries.length };
  });
}

/** Rows are in the order of their first frames, so no later row has a line before the next row's first. */
function headOf(trace: Trace, rows: Rows): LineOrder {
  const { callFrame, replyFrame } = trace.exchanges.columns;
  const next = rows ? rows[HEAD_ROWS] : HEAD_ROWS;
  const limit = Math.min(callFrame[next] || Infinity, replyFrame[next] || Infinity);
  const entries = messageOrder(trace, rowsBetween(rows, 0, HEAD_ROWS));
  const last = entries.findLastIndex((entry) => lineFrame(trace, entry) < limit);
  return { entries: entries.subarray(0, last + 1), count: countLines(trace, rows) };
}

function countLines(trace: Trace, rows: Rows): number {
  const { callFrame, replyFrame } = trace.exchanges.columns;
  const length = rowCount(trace, rows);
  let count = 0;
  for (let at = 0; at < length; at++) {
    const row = rows ? rows[at] : at;
    count += +(callFrame[row] !== 0) + +(replyFrame[row] !== 0);
  }
  const { retransmissions } = trace;
  for (let at = 0; at < retransmissions.length; at++)
    if (!rows || positionOf(rows, retransmissions.columns.row[at]) >= 0) count++;
  return count;
}

function sift(trace: Trace, order: Uint32Array, rows: Uint32Array): Uint32Array {
  const isChosen = new Uint8Array(trace.exchanges.length);
  for (let at = 0; at < rows.length; at++) isChosen[rows[at]] = 1;
  const kept = new Uint32Array(order.length);
  let count = 0;
  for (let line = 0; line < order.length; line++)
    if (isChosen[lineRow(trace, order[line])]) kept[count++] = order[line];
  return kept.subarray(0, count);
}
