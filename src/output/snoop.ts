// snoop's listing: a line for each call, retransmission and reply, in the order of their frames.
import { sortByWords } from '../base';
import { decodeRows, type Instant, instantAt, type Trace } from '../trace';
import { visible } from './escape';

const SIDES = ['call', 'reply', 'retransmit'] as const;
export type LineSide = (typeof SIDES)[number];

export interface SnoopOptions {
  /** Since the line before (the default, as in snoop), since the first packet, or the time of day. */
  times?: 'delta' | 'relative' | 'absolute';
  /** For the time of day. It is UTC unless this is false. */
  utc?: boolean;
}

export interface SnoopLine {
  row: number;
  side: LineSide;
  frame: number;
  time: string;
  vlan: number | null;
  source: string;
  destination: string;
  /** With control characters escaped. */
  summary: string;
}

/**
 * One entry for each line: four times a row (or a retransmission's index) plus its side. Only the functions
 * here read the entries.
 */
export function messageOrder(trace: Trace, rows: Uint32Array): Uint32Array {
  const { exchanges, retransmissions } = trace;
  const { callFrame, replyFrame } = exchanges.columns;
  const count = rows.length;
  const order = new Uint32Array(count * 2 + retransmissions.length);
  const frames = new Uint32Array(order.length);
  const isChosen = new Uint8Array(exchanges.length);
  let length = 0;
  const add = (index: number, side: number, frame: number): void => {
    if (frame === 0) return;
    order[length] = index * 4 + side;
    frames[length++] = frame;
  };
  for (let at = 0; at < count; at++) {
    const row = rows[at];
    isChosen[row] = 1;
    add(row, 0, callFrame[row]);
    add(row, 1, replyFrame[row]);
  }
  const { row, frame } = retransmissions.columns;
  for (let at = 0; at < retransmissions.length; at++) if (isChosen[row[at]]) add(at, 2, frame[at]);
  return sortByWords(order.subarray(0, length), frames.subarray(0, length));
}

export function lineSide(entry: number): LineSide {
  return SIDES[entry & 3];
}

export function lineRow(trace: Trace, entry: number): number {
  return lineSide(entry) === 'retransmit' ? trace.retransmissions.columns.row[entry >>> 2] : entry >>> 2;
}

export function lineFrame({ exchanges, retransmissions }: Trace, entry: number): number {
  const side = lineSide(entry);
  const { callFrame, replyFrame } = exchanges.columns;
  return (side === 'call' ? callFrame : side === 'reply' ? replyFrame : retransmissions.columns.frame)[
    entry >>> 2
  ];
}

/** As a value of the `time` column. */
function lineTime({ exchanges, retransmissions }: Trace, entry: number): number {
  const index = entry >>> 2;
  if (lineSide(entry) === 'retransmit') return retransmissions.columns.time[index];
  const { time, latency } = exchanges.columns;
  return time[index] + (lineSide(entry) === 'reply' ? latency[index] || 0 : 0);
}

/** snoop cuts times to 10 µs, and does not round. */
function fiveDigits(nanoseconds: number): string {
  return String(Math.floor(nanoseconds / 10_000)).padStart(5, '0');
}

function elapsed(nanoseconds: number): string {
  const size = Math.abs(nanoseconds);
  return `${nanoseconds <= -10_000 ? '-' : ''}${Math.floor(size / 1e9)}.${fiveDigits(size % 1e9)}`;
}

function timeOfDay({ seconds, nanoseconds }: Instant, utc: boolean): string {
  const date = new Date(seconds * 1000);
  const parts = utc
    ? [date.getUTCHours(), date.getUTCMinutes(), date.getUTCSeconds()]
    : [date.getHours(), date.getMinutes(), date.getSeconds()];
  return `${parts.map((part) => String(part).padStart(2, '0')).join(':')}.${fiveDigits(nanoseconds)}`;
}

function timeText(trace: Trace, order: Uint32Array, at: number, { times, utc = true }: SnoopOptions): string {
  const time = lineTime(trace, order[at]);
  if (times === 'absolute') return timeOfDay(instantAt(trace, time), utc);
  return elapsed(
    time - (times === 'relative' ? trace.health.start : lineTime(trace, order[Math.max(at - 1, 0)])),
  );
}

/** The lines at positions `from` up to `to` of an order. Only their own messages are read. */
export async function snoopLines(
  trace: Trace,
  order: Uint32Array,
  from: number,
  to: number,
  options: SnoopOptions = {},
): Promise<SnoopLine[]> {
  const entries = order.subarray(from, to);
  const rows = [...new Set(entries.map((entry) => lineRow(trace, entry)))];
  const decoded = new Map((await decodeRows(trace, rows)).map((exchange, at) => [rows[at], exchange]));
  const { connection } = trace.exchanges.columns;
  const resent = trace.retransmissions.columns;
  const { client, server, vlan } = trace.connections.columns;
  return Array.from(entries, (entry, at) => {
    const row = lineRow(trace, entry);
    const side = lineSide(entry);
    const link = side === 'retransmit' ? resent.connection[entry >>> 2] : connection[row];
    const summary = decoded.get(row)![side === 'reply' ? 'reply' : 'call']?.summary ?? '';
    return {
      row,
      side,
      frame: lineFrame(trace, entry),
      time: timeText(trace, order, from + at, options),
      vlan: vlan[link] === 0 ? null : vlan[link] - 1,
      source: trace.hosts.text((side === 'reply' ? server : client)[link]),
      destination: trace.hosts.text((side === 'reply' ? client : server)[link]),
      summary: visible(side === 'retransmit' ? `${summary} (retransmit)` : summary),
    };
  });
}

export function snoopText({ frame, time, vlan, source, destination, summary }: SnoopLine): string {
  const tag = vlan === null ? '' : `VLAN#${vlan}: `;
  return `${String(frame).padStart(3)} ${time.padStart(9)} ${tag}${source.padStart(12)} -> ${destination.padEnd(12)} ${summary}`;
}
