import type { TimeRange } from '../messages';

/** Equal stretches of time. Bin `i` holds `from + i * step` up to, but not including, the next edge. */
export interface TimeBins {
  from: number;
  step: number;
  count: number;
}

const ROUND_STEPS = [1, 1.25, 1.6, 2, 2.5, 3.2, 4, 5, 6.4, 8];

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

/**
 * The least latency of each bucket, in whole nanoseconds: 0, then ten round values a decade from 100 ns on.
 * The last bucket has no end.
 */
export const LATENCY_EDGES: readonly number[] = [
  0,
  ...Array.from({ length: 12 }, (_, decade) =>
    ROUND_STEPS.map((round) => Math.round(round * 10 ** (decade + 2))),
  ).flat(),
  Infinity,
];
export const LATENCY_BUCKETS = LATENCY_EDGES.length - 1;

const EDGES = Float64Array.from(LATENCY_EDGES);
const float = new Float32Array(1);
const floatBits = new Uint32Array(float.buffer);
const COARSE_SHIFT = 20;

/** For a float's exponent and first three bits, the bucket of a value just under the least that has them. */
const COARSE_BUCKETS = Uint8Array.from({ length: 2 ** (31 - COARSE_SHIFT) }, (_, coarse) => {
  floatBits[0] = coarse << COARSE_SHIFT;
  const least = float[0] * 0.999;
  return Math.max(
    EDGES.findLastIndex((edge) => edge <= least && edge < Infinity),
    0,
  );
});

/** The bucket of a latency of 0 or more. A table and one comparison cost a fraction of `Math.log10`, and are exact. */
export function latencyBucket(latency: number): number {
  float[0] = latency;
  const bucket = COARSE_BUCKETS[floatBits[0] >>> COARSE_SHIFT];
  return latency >= EDGES[bucket + 1] ? bucket + 1 : bucket;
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
