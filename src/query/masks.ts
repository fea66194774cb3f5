// A filter runs a column at a time: each condition is one tight loop that marks a byte per exchange, and
// whatever is interned is judged once per value and not once per row.
import type { Analysis } from '../analysis/analysis';
import type { Trace } from '../trace/trace';

/** Sets `mask[row]` to 1 for the rows that it selects, and leaves the others as they are. */
export type Marker = (analysis: Analysis, mask: Uint8Array) => void;

type IdColumn = Uint8Array | Uint16Array | Uint32Array;

/** Masks are padded to whole words, so that they can be combined four rows at a time. */
function wordsOf(mask: Uint8Array): Int32Array {
  return new Int32Array(mask.buffer);
}

export function maskOf(marker: Marker, analysis: Analysis): Uint8Array {
  const { length } = analysis.trace.exchanges;
  const mask = new Uint8Array(new ArrayBuffer(Math.ceil(length / 4) * 4), 0, length);
  marker(analysis, mask);
  return mask;
}

export function anyOf(...markers: Marker[]): Marker {
  return (analysis, mask) => markers.forEach((marker) => marker(analysis, mask));
}

export function both(left: Marker, right: Marker): Marker {
  return (analysis, mask) => {
    const [into, a, b] = [mask, maskOf(left, analysis), maskOf(right, analysis)].map(wordsOf);
    for (let at = 0; at < into.length; at++) into[at] |= a[at] & b[at];
  };
}

export function not(marker: Marker): Marker {
  return (analysis, mask) => {
    const [into, marked] = [mask, maskOf(marker, analysis)].map(wordsOf);
    for (let at = 0; at < into.length; at++) into[at] |= marked[at] ^ 0x01010101;
  };
}

export function justOne(left: Marker, right: Marker): Marker {
  return (analysis, mask) => {
    const [into, a, b] = [mask, maskOf(left, analysis), maskOf(right, analysis)].map(wordsOf);
    for (let at = 0; at < into.length; at++) into[at] |= a[at] ^ b[at];
  };
}

/** The verdict on each id from `first` up to `end`. Id 0 usually stands for none. */
export function judge(end: number, holds: (id: number) => boolean, first = 1): Uint8Array {
  const verdicts = new Uint8Array(end);
  for (let id = first; id < end; id++) if (holds(id)) verdicts[id] = 1;
  return verdicts;
}

export function markIds(mask: Uint8Array, column: IdColumn, verdicts: Uint8Array): void {
  if (!verdicts.includes(1)) return;
  for (let row = 0; row < mask.length; row++) mask[row] |= verdicts[column[row]];
}

function byEntry<Entry>(column: 'kind' | 'outcome', entriesOf: (trace: Trace) => readonly Entry[]) {
  return (holds: (entry: Entry) => boolean): Marker =>
    ({ trace }, mask) => {
      const entries = entriesOf(trace);
      const verdicts = judge(entries.length, (id) => holds(entries[id]));
      markIds(mask, trace.exchanges.columns[column], verdicts);
    };
}

export const byKind = byEntry('kind', (trace) => trace.kinds);
export const byOutcome = byEntry('outcome', (trace) => trace.outcomes);

export function markConnections(
  trace: Trace,
  mask: Uint8Array,
  holds: (connection: number) => boolean,
): void {
  markIds(mask, trace.exchanges.columns.connection, judge(trace.connections.length, holds, 0));
}

/** Rows with any of these flags. */
export function byFlag(bits: number): Marker {
  return ({ trace }, mask) => {
    const { flags } = trace.exchanges.columns;
    for (let row = 0; row < mask.length; row++) if (flags[row] & bits) mask[row] = 1;
  };
}

/** The positions of the marks. */
export function markedRows(mask: Uint8Array): Uint32Array {
  let count = 0;
  for (let row = 0; row < mask.length; row++) count += mask[row];
  const rows = new Uint32Array(count);
  // No branch on the mark, which would be mispredicted: a row that is not marked is overwritten by the next.
  for (let row = 0, at = 0; at < count; row++) {
    rows[at] = row;
    at += mask[row];
  }
  return rows;
}
