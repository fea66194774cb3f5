import type { Groups } from '../../query/aggregate/groupings';
import type { Trace } from '../../trace/trace';
import { LATENCY_BUCKETS, latencyBucket } from './bins';

/** For each of the `wanted` groups, how many of its latencies fall in each bucket of LATENCY_EDGES. */
export function histogramsOf(
  trace: Trace,
  rows: Uint32Array,
  { keys, end }: Groups,
  wanted: number[],
): Uint32Array[] {
  const { latency } = trace.exchanges.columns;
  // The groups that are not wanted all count into a spare first histogram, which saves a branch.
  const starts = new Uint32Array(end);
  wanted.forEach((key, place) => (starts[key] = (place + 1) * LATENCY_BUCKETS));
  const counts = new Uint32Array((wanted.length + 1) * LATENCY_BUCKETS);
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    if (latency[row] >= 0) counts[starts[keys[row]] + latencyBucket(latency[row])]++;
  }
  return wanted.map((key) => counts.slice(starts[key], starts[key] + LATENCY_BUCKETS));
}

/** The `limit` rows with the longest latencies, the longest first. */
export function slowestOf(trace: Trace, rows: Uint32Array, limit: number): number[] {
  const { latency } = trace.exchanges.columns;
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
}
