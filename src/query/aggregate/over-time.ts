import { cached, where } from '../../base';
import type { Model } from '../../model';
import type { TimeRange } from '../../trace';
import { fieldNamed } from '../fields';
import { type Selection, sentDuring, timeRises } from '../selection';
import { sortedRows } from '../sort';

/** The rows with the longest latencies, the longest first. `limit` should be small. */
export const slowestOf = cached(({ analysis, rows }: Selection, limit: number): number[] => {
  const { latency } = analysis.columns;
  const slowest: number[] = [];
  let bar = -Number.MIN_VALUE;
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    if (!(latency[row] > bar)) continue;
    let place = Math.min(slowest.length, limit - 1);
    for (; place > 0 && latency[slowest[place - 1]] < latency[row]; place--)
      slowest[place] = slowest[place - 1];
    slowest[place] = row;
    if (slowest.length === limit) bar = latency[slowest[limit - 1]];
  }
  return slowest;
}, 2);

/** The rows that were in flight at some moment of a range, in order of time. */
export const rowsInFlight = cached((selection: Selection, from: number, to: number): Uint32Array => {
  const { analysis } = selection;
  const { time, latency } = analysis.columns;
  const ordered = timeRises(analysis) ? selection.rows : sortedRows(selection, fieldNamed('time'), false);
  // Only of the calls sent shortly before the range need it be asked whether they reach it.
  const reach = latency[slowestOf(selection, 1)[0]] ?? 0;
  const near = sentDuring(analysis, ordered, [from - reach, to]);
  const within = sentDuring(analysis, near, [from, to]);
  const earlier = where(
    near.subarray(0, near.length - within.length),
    (row) => time[row] + latency[row] >= from,
  );
  if (earlier.length === 0) return within;
  const rows = new Uint32Array(earlier.length + within.length);
  rows.set(earlier);
  rows.set(within, earlier.length);
  return rows;
});

/** From the first call of some rows to their last reply. */
export function extentOf({ columns: { time, latency } }: Model, rows: Uint32Array): TimeRange {
  let from = Infinity;
  let to = -Infinity;
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    from = Math.min(from, time[row]);
    to = Math.max(to, time[row] + (latency[row] > 0 ? latency[row] : 0));
  }
  return [from, to];
}
