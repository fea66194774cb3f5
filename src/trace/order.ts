import { firstFrame } from './rows';
import { isAllZero, Table } from './table';
import type { Trace } from './trace';

/**
 * Puts the exchanges in the order of their first messages. They are added as they are read, and a message
 * behind a hole in its stream is read late.
 */
export function sortByFirstFrame(trace: Trace): void {
  const count = trace.exchanges.length;
  if (isSorted(trace)) return;

  // The frame above the row in one 64-bit key lets the engine's native sort do the work.
  const keys = new BigUint64Array(count);
  const halves = new Uint32Array(keys.buffer);
  const low = new Uint32Array(BigUint64Array.of(1n).buffer).indexOf(1);
  for (let row = 0; row < count; row++) {
    halves[row * 2 + low] = row;
    halves[row * 2 + 1 - low] = firstFrame(trace, row);
  }
  keys.sort();
  const newRow = new Uint32Array(count);
  const moved: number[] = [];
  for (let row = 0; row < count; row++) {
    const old = halves[row * 2 + low];
    newRow[old] = row;
    if (old !== row) moved.push(old);
  }

  const values = new Float64Array(moved.length);
  for (const column of Object.values(trace.exchanges.columns)) {
    for (let at = 0; at < moved.length; at++) values[at] = column[moved[at]];
    if (isAllZero(values)) continue;
    for (let at = 0; at < moved.length; at++) column[newRow[moved[at]]] = values[at];
  }
  const { related } = trace.exchanges.columns;
  for (let row = 0; row < count; row++) if (related[row] !== 0) related[row] = newRow[related[row] - 1] + 1;
  for (const log of logsOf(trace)) {
    const { row } = log.columns;
    for (let entry = 0; entry < log.length; entry++) row[entry] = newRow[row[entry]];
  }
}

/** The tables that refer to exchanges by row. */
function logsOf(trace: Trace): { length: number; columns: { row: Uint32Array } }[] {
  return Object.values(trace).filter((part) => part instanceof Table && 'row' in part.columns);
}

function isSorted(trace: Trace): boolean {
  for (let row = 0, previous = 0; row < trace.exchanges.length; row++) {
    const frame = firstFrame(trace, row);
    if (frame < previous) return false;
    previous = frame;
  }
  return true;
}
