import type { Trace } from '../../trace/trace';
import { timeBins, type TimeBins } from './bins';
import type { TimeRange } from '../messages';
import { MinHeap } from './min-heap';

/** How busy the servers were. */
export interface Load {
  bins: TimeBins;
  /** The most calls that awaited their replies at one moment. A call that got none is not counted. */
  inFlight: Uint32Array;
  /** Bytes of file data, each exchange's spread evenly from its call to its reply. */
  read: Float64Array;
  written: Float64Array;
}

/** `rows` must be in order of time. */
export function loadOf(trace: Trace, rows: Uint32Array, range: TimeRange, mostBins: number): Load {
  const bins = timeBins(range, mostBins);
  return {
    bins,
    inFlight: peaksInFlight(trace, rows, bins),
    read: bytesMoved(trace, rows, bins, 'read'),
    written: bytesMoved(trace, rows, bins, 'write'),
  };
}

function peaksInFlight(trace: Trace, rows: Uint32Array, { from, step, count }: TimeBins): Uint32Array {
  const { time, latency } = trace.exchanges.columns;
  const peaks = new Uint32Array(count);
  const ends = new MinHeap();
  let bin = -1;
  const advance = (now: number): void => {
    for (; bin < count - 1 && from + (bin + 1) * step <= now; peaks[bin] = ends.size) {
      bin++;
      while (ends.least <= from + bin * step) ends.pop();
    }
    while (ends.least <= now) ends.pop();
  };
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    if (!(latency[row] >= 0)) continue;
    advance(time[row]);
    ends.push(time[row] + latency[row]);
    if (bin >= 0 && ends.size > peaks[bin]) peaks[bin] = ends.size;
  }
  advance(from + (count - 1) * step);
  return peaks;
}

function bytesMoved(trace: Trace, rows: Uint32Array, bins: TimeBins, action: 'read' | 'write'): Float64Array {
  const { from, step, count } = bins;
  const { time, latency, kind, transferred } = trace.exchanges.columns;
  const wanted = Uint8Array.from(trace.kinds, (each) => Number(each.action === action));
  const bytes = new Float64Array(count);
  // The bins that a call spans whole get their share through a running sum, so a long call costs no more.
  const rateChanges = new Float64Array(count + 1);
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    if (wanted[kind[row]] === 0) continue;
    const start = (time[row] - from) / step;
    const end = start + (latency[row] > 0 ? latency[row] / step : 0);
    const first = Math.floor(start);
    const last = Math.floor(end);
    if (first === last) {
      if (first >= 0) bytes[first] += transferred[row];
      continue;
    }
    const rate = transferred[row] / (end - start);
    if (first >= 0) bytes[first] += rate * (first + 1 - start);
    if (last < count) bytes[last] += rate * (end - last);
    rateChanges[Math.max(first + 1, 0)] += rate;
    rateChanges[Math.min(last, count)] -= rate;
  }
  for (let bin = 0, rate = 0; bin < count; bin++) {
    rate += rateChanges[bin];
    // Rounding leaves crumbs in the running sum.
    if (rate > 1e-6) bytes[bin] += rate;
  }
  return bytes;
}
