import { sortedBy } from '../base/radix-sort';
import { firstFrame } from './rows';
import { Table } from './table';
import type { Trace } from './trace';

/**
 * Puts the exchanges in the order of their first messages. They are added as they are read, and a message
 * behind a hole in its stream is read late.
 */
export function sortByFirstFrame(trace: Trace): void {
  const count = trace.exchanges.length;
  const displaced = displacedRows(trace);
  if (displaced.length === 0) return;

  const sorted = sortedBy(displaced, (row) => firstFrame(trace, row));
  const values = new Float64Array(displaced.length);
  for (const column of Object.values(trace.exchanges.columns))
    move(unsigned(column), sorted, displaced, values);
  // How far each row has moved: the pages of those that have not stay untouched.
  const shift = new Int32Array(count);
  for (let at = 0; at < sorted.length; at++) shift[sorted[at]] = displaced[at] - sorted[at];
  const { related } = trace.exchanges.columns;
  for (let row = 0; row < count; row++) if (related[row] !== 0) related[row] += shift[related[row] - 1];
  for (const log of logsOf(trace)) {
    const { row } = log.columns;
    for (let entry = 0; entry < log.length; entry++) row[entry] += shift[row[entry]];
  }
}

type Column = Uint8Array | Uint16Array | Uint32Array | Float64Array;

/** V8 keeps a loop quick for four types of array, and not for five. */
function unsigned(column: Column | Int16Array): Column {
  return column instanceof Int16Array
    ? new Uint16Array(column.buffer, column.byteOffset, column.length)
    : column;
}

function move(column: Column, from: Uint32Array, to: Uint32Array, values: Float64Array): void {
  let isInUse = false;
  for (let at = 0; at < from.length; at++) if ((values[at] = column[from[at]]) !== 0) isInUse = true;
  // The pages of a column that is not in use stay untouched.
  if (isInUse) for (let at = 0; at < to.length; at++) column[to[at]] = values[at];
}

/** The tables that refer to exchanges by row. */
function logsOf(trace: Trace): { length: number; columns: { row: Uint32Array } }[] {
  return Object.values(trace).filter((part) => part instanceof Table && 'row' in part.columns);
}

/** The rows with a later frame before them or an earlier one after them. All others are in their places. */
function displacedRows(trace: Trace): Uint32Array {
  const { length } = trace.exchanges;
  const isLate = new Uint8Array(length);
  let end = 0;
  for (let row = 0, latest = 0; row < length; row++) {
    const frame = firstFrame(trace, row);
    if (frame >= latest) latest = frame;
    else {
      isLate[row] = 1;
      end = row + 1;
    }
  }
  const rows = new Uint32Array(end);
  let first = end;
  for (let row = end - 1, earliest = Infinity; row >= 0; row--) {
    const frame = firstFrame(trace, row);
    if (frame > earliest || isLate[row]) rows[--first] = row;
    if (frame < earliest) earliest = frame;
  }
  return rows.subarray(first);
}
