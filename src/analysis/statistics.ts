import type { Trace } from '../trace/trace';
import type { Rows } from './analysis';
import { groupsOf, type Grouping, type Groups } from './groupings';
import type { Paths } from './paths/paths';
import { percentilesOf } from './percentiles';
import { highest, nonZero } from './ranking';

export type { Grouping };

export interface GroupLatency {
  /** See `Grouping`. */
  key: number;
  label: string;
  /** One of its rows. */
  row: number;
  /** Exchanges, whether or not they have both sides. */
  calls: number;
  failures: number;
  /** Of file data, read or written. */
  bytes: number;
  /** How many latencies were measured. The rest are in nanoseconds, exact, and NaN if there were none. */
  count: number;
  min: number;
  mean: number;
  p50: number;
  p90: number;
  p99: number;
  max: number;
}

/** Latency and totals for each group that has any of these rows, the most calls first. */
export function latencyByGroup(
  trace: Trace,
  paths: Paths,
  rows: Rows,
  grouping: Grouping,
  limit = Infinity,
): GroupLatency[] {
  const groups = groupsOf(trace, paths, grouping);
  const { calls, failures, bytes, measured, sample } = totalsOf(trace, rows, groups);
  const chosen = highest(nonZero(calls.fill(0, 0, groups.first)), calls, limit);

  // Each chosen group gets a stretch of one array. `next` is one more than its next free place, or 0.
  const next = new Uint32Array(groups.end);
  let total = 0;
  for (const key of chosen) {
    next[key] = total + 1;
    total += measured[key];
  }
  const latencies = gather(trace, rows, groups, next, total);

  return Array.from(chosen, (key) => ({
    key,
    label: groups.label(key),
    row: sample[key],
    calls: calls[key],
    failures: failures[key],
    bytes: bytes[key],
    ...describe(latencies.subarray(next[key] - 1 - measured[key], next[key] - 1)),
  }));
}

/** 1 for each entry of `Trace.outcomes` that is a failure. */
export function failedOutcomes(trace: Trace): Uint8Array {
  return Uint8Array.from(trace.outcomes, (outcome) => (outcome.failed ? 1 : 0));
}

function totalsOf(trace: Trace, rows: Rows, { keys, end }: Groups) {
  const { latency, outcome, transferred } = trace.exchanges.columns;
  const failed = failedOutcomes(trace);
  const calls = new Uint32Array(end);
  const failures = new Uint32Array(end);
  const measured = new Uint32Array(end);
  const sample = new Uint32Array(end);
  const bytes = new Float64Array(end);
  const length = rows === null ? trace.exchanges.length : rows.length;
  for (let at = 0; at < length; at++) {
    const row = rows === null ? at : rows[at];
    const key = keys[row];
    if (calls[key]++ === 0) sample[key] = row;
    failures[key] += failed[outcome[row]];
    bytes[key] += transferred[row];
    if (latency[row] >= 0) measured[key]++;
  }
  return { calls, failures, bytes, measured, sample };
}

function gather(trace: Trace, rows: Rows, { keys }: Groups, next: Uint32Array, total: number): Float64Array {
  const { latency } = trace.exchanges.columns;
  const latencies = new Float64Array(total);
  const length = rows === null ? trace.exchanges.length : rows.length;
  for (let at = 0; at < length; at++) {
    const row = rows === null ? at : rows[at];
    if (latency[row] >= 0 && next[keys[row]] !== 0) latencies[next[keys[row]]++ - 1] = latency[row];
  }
  return latencies;
}

function describe(latencies: Float64Array) {
  const count = latencies.length;
  let min = count > 0 ? latencies[0] : NaN;
  let max = min;
  let sum = 0;
  for (let at = 0; at < count; at++) {
    const value = latencies[at];
    sum += value;
    if (value < min) min = value;
    if (value > max) max = value;
  }
  const [p50, p90, p99] = percentilesOf(latencies, [50, 90, 99]);
  return { count, min, mean: sum / count, p50, p90, p99, max };
}
