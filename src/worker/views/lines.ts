import { cached } from '../../base';
import {
  lineRow,
  lineSide,
  type LineSide,
  linesUpTo,
  type RowSummary,
  snoopLines,
  type SnoopOptions,
  snoopText,
  summarizeRow,
} from '../../output';
import type { Selection } from '../../query';
import { BOTH_SIDES, type Trace } from '../../trace';
import type { ListRange } from '../messages';

/** One of snoop's lines, with the threads that join calls to their replies. */
export interface Line extends Pick<RowSummary, 'row' | 'class' | 'latency' | 'failed' | 'finding'> {
  side: LineSide;
  frame: number;
  /** The whole line is `head` and then `summary`. */
  head: string;
  summary: string;
  /** As bits: the threads that come from the line above, those that go on below, and this exchange's own. */
  above: number;
  below: number;
  thread: number;
}

export interface LinePage {
  count: number;
  start: number;
  lines: Line[];
  /** How many threads the busiest stretch needs, of the lines that have been put in order. */
  threads: number;
}

interface Threads {
  /** By line: the threads that go on below it. */
  open: Uint16Array;
  /** By row; 0 for one that has a single message, or found no thread free. */
  own: Uint16Array;
  used: number;
}

const ALL_THREADS = (1 << 12) - 1;

/** An exchange's first message takes the lowest free thread, and its second gives it back. */
const threadsOf = cached(({ analysis: { trace } }: Selection, order: Uint32Array): Threads => {
  const { flags } = trace.exchanges.columns;
  const open = new Uint16Array(order.length);
  const own = new Uint16Array(trace.exchanges.length);
  const hasBegun = new Uint8Array(own.length);
  let [now, ever] = [0, 0];
  for (let line = 0; line < order.length; line++) {
    const row = lineRow(trace, order[line]);
    if (lineSide(order[line]) !== 'retransmit' && (flags[row] & BOTH_SIDES) === BOTH_SIDES) {
      if (hasBegun[row]++ === 0) own[row] = ~now & (now + 1) & ALL_THREADS;
      now ^= own[row];
      ever |= now;
    }
    open[line] = now;
  }
  return { open, own, used: 32 - Math.clz32(ever) };
});

export async function linePage(
  selection: Selection,
  options: SnoopOptions,
  { start, end }: ListRange,
): Promise<LinePage> {
  const { analysis } = selection;
  const { entries: order, count } = linesUpTo(selection, end);
  const { open, own, used } = threadsOf(selection, order);
  const indent = String(analysis.trace.health.packets).length;
  const lines = (await snoopLines(analysis.trace, order, start, end, options)).map((line, at): Line => {
    const { row, side, frame, summary } = line;
    const { class: className, latency, failed, finding } = summarizeRow(analysis, row);
    const head =
      ' '.repeat(Math.max(indent - Math.max(String(frame).length, 3), 0)) +
      snoopText({ ...line, summary: '' });
    const threads = { above: open[start + at - 1] ?? 0, below: open[start + at], thread: own[row] };
    return { row, side, frame, head, summary, class: className, latency, failed, finding, ...threads };
  });
  return { count, start, lines, threads: used };
}

/** The index of an exchange's first line, or -1. */
export function firstLineOf(selection: Selection, row: number): number {
  const { trace, order } = selection.analysis;
  if (order.indexOf(selection.rows, row) < 0) return -1;
  const first = indexOfRow(trace, linesUpTo(selection, 0).entries, row);
  return first >= 0 ? first : indexOfRow(trace, linesUpTo(selection, Infinity).entries, row);
}

function indexOfRow(trace: Trace, order: Uint32Array, row: number): number {
  for (let line = 0; line < order.length; line++) if (lineRow(trace, order[line]) === row) return line;
  return -1;
}

export function rowOfLine(selection: Selection, line: number): number | null {
  const { entries } = linesUpTo(selection, line + 1);
  return line < entries.length ? lineRow(selection.analysis.trace, entries[line]) : null;
}

export async function linesText(
  selection: Selection,
  options: SnoopOptions,
  start: number,
  end: number,
): Promise<string> {
  const lines = await snoopLines(
    selection.analysis.trace,
    linesUpTo(selection, end).entries,
    start,
    end,
    options,
  );
  return lines.map((line) => `${snoopText(line)}\n`).join('');
}
