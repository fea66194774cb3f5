import type { TimeRange } from '../../trace';
import { LATENCY_BUCKETS, ROUND_STEPS } from './latency-buckets';

/** Equal stretches of time. Bin `i` holds `from + i * step` up to, but not including, the next edge. */
export interface TimeBins {
  from: number;
  step: number;
  count: number;
}

/** At most `most` bins over a range. Their width is a round number, so that a range chosen from them reads well. */
export function timeBins([from, to]: TimeRange, most: number): TimeBins {
  const span = to - from + 1;
  const least = Math.max(span / Math.max(most, 1), 1);
  const decade = 10 ** Math.floor(Math.log10(least));
  const step = Math.ceil((ROUND_STEPS.find((round) => round * decade >= least) ?? 10) * decade);
  return { from, step, count: Math.floor((to - from) / step) + 1 };
}

/** The times that fall in the bins `first` to `last`. */
export function rangeOfBins({ from, step }: TimeBins, first: number, last: number): TimeRange {
  return [from + first * step, from + (last + 1) * step - 1];
}

const LEAST_BUCKETS = 10;

/** The first bucket of each band and the end of the last, with a little room around the buckets in use. */
export function bandStarts(lowest: number, highest: number, mostBands: number): number[] {
  const room = Math.max(Math.ceil((LEAST_BUCKETS - (highest - lowest + 1)) / 2), 1);
  const low = Math.max(lowest - room, 0);
  const end = Math.min(highest + 1 + room, LATENCY_BUCKETS);
  // Each of these divides a decade, and bucket 1 starts one, so that powers of ten stay edges.
  const size = [1, 2, 5].find((each) => (end - low) / each <= mostBands) ?? 10;
  const starts: number[] = [];
  for (let start = Math.floor((low - 1) / size) * size + 1; start < end + size; start += size)
    starts.push(Math.min(Math.max(start, 0), LATENCY_BUCKETS));
  return starts;
}
