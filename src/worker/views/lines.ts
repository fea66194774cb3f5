import type { Analysis } from '../../findings/analysis';
import type { Rows } from '../../findings/finding';
import { lineRow, lineSide, type Side, snoopLines, type SnoopOptions, snoopText } from '../../output/snoop';
import { Flag } from '../../trace/layouts';
import type { Trace } from '../../trace/trace';
import { type Brief, briefOf } from './brief';
import { linesUpTo } from './line-order';
import { remember } from './remember';
import { positionOf } from './sorted-rows';

/** One of snoop's lines, with the threads that join calls to their replies. */
export interface Line extends Pick<Brief, 'row' | 'class' | 'latency' | 'failed' | 'finding'> {
  side: Side;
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
const BOTH = Flag.Call | Flag.Reply;

/** An exchange's first message takes the lowest free thread, and its second gives it back. */
function threadsOf(trace: Trace, order: Uint32Array): Threads {
  const { flags } = trace.exchanges.columns;
  const open = new Uint16Array(order.length);
  const own = new Uint16Array(trace.exchanges.length);
  const hasBegun = new Uint8Array(own.length);
  let [now, ever] = [0, 0];
  for (let line = 0; line < order.length; line++) {
    const row = lineRow(trace, order[line]);
    if (lineSide(order[line]) !== 'retransmit' && (flags[row] & BOTH) === BOTH) {
      if (hasBegun[row]++ === 0) own[row] = ~now & (now + 1) & ALL_THREADS;
      now ^= own[row];
      ever |= now;
    }
    open[line] = now;
  }
  return { open, own, used: 32 - Math.clz32(ever) };
}

export async function linePage(
  analysis: Analysis,
  rows: Rows,
  options: SnoopOptions,
  { start, end }: { start: number; end: number },
): Promise<LinePage> {
  const { entries: order, count } = linesUpTo(analysis, rows, end);
  const { open, own, used } = remember(analysis, order, 'threads', () => threadsOf(analysis.trace, order));
  const indent = String(analysis.trace.health.packets).length;
  const lines = (await snoopLines(analysis.trace, order, start, end, options)).map((line, at): Line => {
    const { row, side, frame, summary } = line;
    const { class: className, latency, failed, finding } = briefOf(analysis, row);
    const head =
      ' '.repeat(Math.max(indent - Math.max(String(frame).length, 3), 0)) +
      snoopText({ ...line, summary: '' });
    const threads = { above: open[start + at - 1] ?? 0, below: open[start + at], thread: own[row] };
    return { row, side, frame, head, summary, class: className, latency, failed, finding, ...threads };
  });
  return { count, start, lines, threads: used };
}

/** The index of an exchange's first line, or -1. */
export function firstLineOf(analysis: Analysis, rows: Rows, row: number): number {
  const { trace } = analysis;
  if (rows && positionOf(rows, row) < 0) return -1;
  const first = indexOfRow(trace, linesUpTo(analysis, rows, 0).entries, row);
  return first >= 0 ? first : indexOfRow(trace, linesUpTo(analysis, rows, Infinity).entries, row);
}

function indexOfRow(trace: Trace, order: Uint32Array, row: number): number {
  for (let line = 0; line < order.length; line++) if (lineRow(trace, order[line]) === row) return line;
  return -1;
}

export function rowOfLine(analysis: Analysis, rows: Rows, line: number): number | null {
  const { entries } = linesUpTo(analysis, rows, line + 1);
  return line < entries.length ? lineRow(analysis.trace, entries[line]) : null;
}

export async function linesText(
  analysis: Analysis,
  rows: Rows,
  options: SnoopOptions,
  start: number,
  end: number,
): Promise<string> {
  const lines = await snoopLines(analysis.trace, linesUpTo(analysis, rows, end).entries, start, end, options);
  return lines.map((line) => `${snoopText(line)}\n`).join('');
}
