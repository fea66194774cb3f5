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
  const peaks = new Uint32Array(count);
  // Calls from before the range are in flight at its start, and make no peak of their own.
  const sweep = new Sweep(trace, rows);
  sweep.peakBefore(from);
  for (let bin = 0; bin < count; bin++) {
    const carried = sweep.inFlightAt(from + bin * step);
    peaks[bin] = Math.max(carried, sweep.peakBefore(bin < count - 1 ? from + (bin + 1) * step : Infinity));
  }
  return peaks;
}

/** Goes through the calls in order of time, and keeps the ends of those that are in flight. */
class Sweep {
  private readonly ends = new MinHeap();
  private next = 0;

  constructor(
    private readonly trace: Trace,
    private readonly rows: Uint32Array,
  ) {}

  inFlightAt(now: number): number {
    const { ends } = this;
    while (ends.least <= now) ends.pop();
    return ends.size;
  }

  /** Takes in the calls that were sent before `end`, and gives the most that were in flight as one was. */
  peakBefore(end: number): number {
    const { rows, ends } = this;
    const { time, latency } = this.trace.exchanges.columns;
    let peak = 0;
    let at = this.next;
    for (; at < rows.length && time[rows[at]] < end; at++) {
      const row = rows[at];
      if (!(latency[row] >= 0)) continue;
      peak = Math.max(peak, this.inFlightAt(time[row]) + 1);
      ends.push(time[row] + latency[row]);
    }
    this.next = at;
    return peak;
  }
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
