import { cached } from '../base/cache';
import { firstWhere } from '../base/sorting';
import type { Model } from '../model/model';

/** Every row, for loops that would otherwise be compiled for "all rows" first, and again at the first filter. */
export const allRows = cached(({ trace }: Model) => {
  const rows = new Uint32Array(trace.exchanges.length);
  for (let row = 0; row < rows.length; row++) rows[row] = row;
  return rows;
});

/** False if the capture's clock ever stepped back between two exchanges. */
export const timeRises = cached(({ trace }: Model) => {
  const { length, columns } = trace.exchanges;
  for (let row = 1; row < length; row++) if (columns.time[row] < columns.time[row - 1]) return false;
  return true;
});

/** Of rows in order of time, those in a range that includes both its ends. Nothing is copied. */
export function rowsDuring(
  { trace }: Model,
  rows: Uint32Array,
  [from, to]: readonly [number, number],
): Uint32Array {
  const { time } = trace.exchanges.columns;
  const firstThat = (holds: (time: number) => boolean): number =>
    firstWhere(0, rows.length, (at) => holds(time[rows[at]]));
  return rows.subarray(
    firstThat((sent) => sent >= from),
    firstThat((sent) => sent > to),
  );
}
