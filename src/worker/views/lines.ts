import type { Analysis, Rows } from '../../analysis/analysis';
import {
  lineRow,
  lineSide,
  messageOrder,
  type Side,
  snoopLines,
  type SnoopOptions,
  snoopText,
} from '../../output/snoop';
import { Flag } from '../../trace/layouts';
import type { Trace } from '../../trace/trace';
import { type Brief, briefOf } from './brief';
import { remember } from './remember';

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
  /** How many threads the busiest stretch needs. */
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

function keptOrder(analysis: Analysis, rows: Rows): Uint32Array {
  const { trace } = analysis;
  // For most of the rows, sifting the order of them all is several times faster than sorting anew.
  const isMost = rows !== null && rows.length > trace.exchanges.length / 4;
  return remember(analysis, rows, 'lines', () =>
    isMost ? sift(trace, keptOrder(analysis, null), rows) : messageOrder(trace, rows),
  );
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

export async function linePage(
  analysis: Analysis,
  rows: Rows,
  options: SnoopOptions,
  { start, end }: { start: number; end: number },
): Promise<LinePage> {
  const order = keptOrder(analysis, rows);
  const { open, own, used } = remember(analysis, rows, 'threads', () => threadsOf(analysis.trace, order));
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
  return { count: order.length, start, lines, threads: used };
}

/** The index of an exchange's first line, or -1. */
export function firstLineOf(analysis: Analysis, rows: Rows, row: number): number {
  const order = keptOrder(analysis, rows);
  for (let line = 0; line < order.length; line++)
    if (lineRow(analysis.trace, order[line]) === row) return line;
  return -1;
}

export function rowOfLine(analysis: Analysis, rows: Rows, line: number): number | null {
  const order = keptOrder(analysis, rows);
  return line < order.length ? lineRow(analysis.trace, order[line]) : null;
}

export async function linesText(
  analysis: Analysis,
  rows: Rows,
  options: SnoopOptions,
  start: number,
  end: number,
): Promise<string> {
  const lines = await snoopLines(analysis.trace, keptOrder(analysis, rows), start, end, options);
  return lines.map((line) => `${snoopText(line)}\n`).join('');
}
