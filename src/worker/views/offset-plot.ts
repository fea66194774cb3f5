import type { Transfers } from '../../model/writes';
import type { Trace } from '../../trace/trace';
import type { TimeRange } from '../messages';

/** One READ or WRITE, or several of one fate that are too close to tell apart. */
export interface Extent {
  /** A `Fate`. */
  fate: number;
  start: number;
  lastStart: number;
  end: number;
  /** The lowest byte, and one past the highest. */
  low: number;
  high: number;
  /** When a COMMIT made it safe or it was shown to be at risk; NaN if neither happened. */
  settled: number;
  /** The first. */
  row: number;
  count: number;
}

export interface OffsetPlot {
  range: TimeRange;
  low: number;
  high: number;
  extents: Extent[];
}

const FATES = 8;

/** `chosen` are the rising rows to plot. Null if none of them is a READ or a WRITE. */
export function offsetPlotOf(
  trace: Trace,
  { rows, offsets, lengths, fates, settledBy }: Transfers,
  chosen: Uint32Array,
  columns: number,
  bands: number,
): OffsetPlot | null {
  const { time, latency } = trace.exchanges.columns;
  const endOf = (row: number): number => time[row] + (latency[row] > 0 ? latency[row] : 0);
  const shown = new Uint32Array(rows.length);
  let [count, from, to, low, high] = [0, Infinity, -Infinity, Infinity, -Infinity];
  for (let at = 0, next = 0; at < rows.length; at++) {
    while (chosen[next] < rows[at]) next++;
    if (chosen[next] !== rows[at]) continue;
    shown[count++] = at;
    from = Math.min(from, time[rows[at]]);
    to = Math.max(to, endOf(rows[at]), settledBy[at] >= 0 ? endOf(settledBy[at]) : -Infinity);
    low = Math.min(low, offsets[at]);
    high = Math.max(high, offsets[at] + lengths[at]);
  }
  if (count === 0) return null;

  const extents: Extent[] = [];
  /** One more than the index of each cell's extent. */
  const cells = new Uint32Array((columns + 1) * (bands + 1) * FATES);
  for (const at of shown.subarray(0, count)) {
    const [row, offset, fate] = [rows[at], offsets[at], fates[at]];
    const column = Math.floor(((time[row] - from) / (to - from || 1)) * columns);
    const band = Math.floor(((offset - low) / (high - low || 1)) * bands);
    const cell = (column * (bands + 1) + band) * FATES + fate;
    const start = time[row];
    cells[cell] ||= extents.push({
      fate,
      start,
      lastStart: start,
      end: start,
      low: offset,
      high: offset,
      settled: NaN,
      row,
      count: 0,
    });
    const extent = extents[cells[cell] - 1];
    extent.count++;
    extent.start = Math.min(extent.start, start);
    extent.lastStart = Math.max(extent.lastStart, start);
    extent.end = Math.max(extent.end, endOf(row));
    extent.low = Math.min(extent.low, offset);
    extent.high = Math.max(extent.high, offset + lengths[at]);
    if (settledBy[at] >= 0 && !(extent.settled > endOf(settledBy[at]))) extent.settled = endOf(settledBy[at]);
  }
  return { range: [from, to], low, high, extents };
}
