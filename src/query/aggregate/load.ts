import { cached } from '../../base';
import { CallsInFlight, type Model } from '../../model';
import type { Trace } from '../../trace';
import type { Selection } from '../selection';
import { type TimeBins, timeBins } from './bins';
import { rowsInFlight } from './over-time';

/** How busy the servers were. */
export interface Load {
  bins: TimeBins;
  /** The most calls that awaited their replies at one moment. A call that got none is not counted. */
  inFlight: Uint32Array;
  /** Bytes of file data, each exchange's spread evenly from its call to its reply. */
  read: Float64Array;
  written: Float64Array;
}

/** Of the calls in flight during a range, in at most `most` bins. */
export const loadOf = cached((selection: Selection, from: number, to: number, most: number): Load => {
  const { analysis } = selection;
  const rows = rowsInFlight(selection, from, to);
  const bins = timeBins([from, to], most);
  return {
    bins,
    inFlight: peaksInFlight(analysis, rows, bins),
    read: bytesMoved(analysis.trace, rows, bins, 'read'),
    written: bytesMoved(analysis.trace, rows, bins, 'write'),
  };
});

function peaksInFlight(model: Model, rows: Uint32Array, { from, step, count }: TimeBins): Uint32Array {
  const { time } = model.columns;
  const peaks = new Uint32Array(count);
  const inFlight = new CallsInFlight(model);
  let at = 0;
  // Calls from before the range are in flight at its start, and make no peak of their own.
  while (at < rows.length && time[rows[at]] < from) inFlight.add(rows[at++]);
  for (let bin = 0; bin < count; bin++) {
    const end = bin < count - 1 ? from + (bin + 1) * step : Infinity;
    let peak = inFlight.at(from + bin * step);
    while (at < rows.length && time[rows[at]] < end) peak = Math.max(peak, inFlight.add(rows[at++]));
    peaks[bin] = peak;
  }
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
