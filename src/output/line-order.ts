import { cached } from '../base';
import type { Selection } from '../query';
import { firstFrame } from '../trace';
import { lineFrame, messageOrder } from './snoop';

/** The first lines of a choice of rows, or all of them, as `messageOrder` gives them. */
export interface LineOrder {
  entries: Uint32Array;
  /** How many lines there are in all. */
  count: number;
}

/** Far more than most people scroll through, and sorted in a moment. */
const HEAD_ROWS = 16_384;

/** At least the lines before `end`. A zoom shows the first screen, which need not wait for millions of lines. */
export function linesUpTo(selection: Selection, end: number): LineOrder {
  const isShort = selection.rows.length <= HEAD_ROWS;
  return isShort || end > firstLines(selection).entries.length ? allLines(selection) : firstLines(selection);
}

const allLines = cached(({ analysis, rows }: Selection): LineOrder => {
  const entries = messageOrder(analysis.trace, rows);
  return { entries, count: entries.length };
});

/** Rows are in the order of their first frames, so no later row has a line before the next row's first. */
const firstLines = cached((selection: Selection): LineOrder => {
  const { rows } = selection;
  const { trace } = selection.analysis;
  const limit = firstFrame(trace, rows[HEAD_ROWS]);
  const entries = messageOrder(trace, rows.subarray(0, HEAD_ROWS));
  const last = entries.findLastIndex((entry) => lineFrame(trace, entry) < limit);
  return { entries: entries.subarray(0, last + 1), count: countLines(selection) };
});

function countLines({ analysis: { trace, columns, order }, rows }: Selection): number {
  const { callFrame, replyFrame } = columns;
  const resent = trace.retransmissions.columns.row.subarray(0, trace.retransmissions.length);
  let count = resent.filter((row) => order.indexOf(rows, row) >= 0).length;
  for (let at = 0; at < rows.length; at++)
    count += +(callFrame[rows[at]] !== 0) + +(replyFrame[rows[at]] !== 0);
  return count;
}
