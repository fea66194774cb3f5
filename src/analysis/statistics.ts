import type { Trace } from '../trace/trace';
import type { Rows } from './analysis';
import { groupsOf, type Grouping, type Groups } from './groupings';
import type { Paths } from './paths/paths';
import { nearestRank, valueAtRank } from './percentiles';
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

const PERCENTS = [50, 90, 99];

/** Latency and totals for each group that has any of these rows, the most calls first. */
export function latencyByGroup(
  trace: Trace,
  paths: Paths,
  rows: Rows,
  grouping: Grouping,
  limit = Infinity,
): GroupLatency[] {
  return latencyOfGroups(trace, rows, groupsOf(trace, paths, grouping), limit);
}

/** The same, for a caller that keeps the groups. */
export function latencyOfGroups(trace: Trace, rows: Rows, groups: Groups, limit = Infinity): GroupLatency[] {
  const calls = countCalls(groups, rows, trace.exchanges.length);
  const chosen = highest(nonZero(calls), calls, limit);
  const tally = new Tally(trace, rows, groups, chosen);
  tally.count();
  const percentiles = tally.percentiles();
  return Array.from(chosen, (key, group) => {
    const count = tally.measured[group];
    const [p50, p90, p99] = percentiles[group];
    return {
      key,
      label: groups.label(key),
      row: tally.sample[group],
      calls: calls[key],
      failures: tally.failures[group],
      bytes: tally.bytes[group],
      count,
      min: count > 0 ? tally.min[group] : NaN,
      mean: tally.sum[group] / count,
      ...{ p50, p90, p99 },
      max: count > 0 ? tally.max[group] : NaN,
    };
  });
}

/** 1 for each entry of `Trace.outcomes` that is a failure. */
export function failedOutcomes(trace: Trace): Uint8Array {
  return Uint8Array.from(trace.outcomes, (outcome) => (outcome.failed ? 1 : 0));
}

function countCalls({ keys, first, end }: Groups, rows: Rows, allRows: number): Uint32Array {
  const calls = new Uint32Array(end);
  if (end === 1) calls[0] = rows === null ? allRows : rows.length;
  else if (rows === null) for (let row = 0; row < allRows; row++) calls[keys[row]]++;
  else for (let at = 0; at < rows.length; at++) calls[keys[rows[at]]]++;
  return calls.fill(0, 0, first);
}

/** Sixteen bins for each power of two, from 1 ns to 2^64 ns, while all groups' bins together stay below MOST_BINS. */
const BIN_BITS = 10;
const MOST_BINS = 1 << 18;
const asFloat = new Float32Array(1);
const floatBits = new Int32Array(asFloat.buffer);
const BITS_OF_ONE = 127 << 23;
const RANGE_BITS = 29;

/** The bits of a float rise with its logarithm, so their top is a logarithmic bin at the cost of a shift. */
function binOf(latency: number, bits: number): number {
  asFloat[0] = latency < 1 ? 1 : latency;
  return Math.min((floatBits[0] - BITS_OF_ONE) >> (RANGE_BITS - bits), (1 << bits) - 1);
}

/**
 * Totals by position among the chosen groups. Percentiles are exact without sorting, or even copying, all the
 * latencies: a histogram tells which bin holds each percentile, and only those bins are collected.
 */
class Tally {
  readonly sample: Uint32Array;
  readonly failures: Uint32Array;
  readonly measured: Uint32Array;
  readonly bytes: Float64Array;
  readonly sum: Float64Array;
  readonly min: Float64Array;
  readonly max: Float64Array;
  /** By key; -1 if it was not chosen. */
  private readonly positions: Int32Array;
  private readonly bits: number;
  private readonly bins: Uint32Array;

  constructor(
    private readonly trace: Trace,
    private readonly rows: Rows,
    private readonly groups: Groups,
    chosen: Uint32Array,
  ) {
    const { length } = chosen;
    this.sample = new Uint32Array(length);
    this.failures = new Uint32Array(length);
    this.measured = new Uint32Array(length);
    this.bytes = new Float64Array(length);
    this.sum = new Float64Array(length);
    this.min = new Float64Array(length).fill(Infinity);
    this.max = new Float64Array(length);
    this.positions = new Int32Array(groups.end).fill(-1);
    chosen.forEach((key, group) => (this.positions[key] = group));
    // More bins than rows would take longer to walk than they save.
    const mostBins = Math.min(MOST_BINS, (rows ?? trace.exchanges).length);
    this.bits = Math.max(0, Math.min(BIN_BITS, Math.floor(Math.log2(mostBins / length))));
    this.bins = new Uint32Array(length << this.bits);
  }

  count(): void {
    const { rows, positions, bins, bits, sample, failures, measured, bytes, sum, min, max } = this;
    const { keys } = this.groups;
    const { latency, outcome, transferred } = this.trace.exchanges.columns;
    const failed = failedOutcomes(this.trace);
    // Backwards, so that the sample that is left is the first row.
    for (let at = (rows ?? this.trace.exchanges).length - 1; at >= 0; at--) {
      const row = rows === null ? at : rows[at];
      const group = positions[keys[row]];
      if (group < 0) continue;
      sample[group] = row;
      if (failed[outcome[row]] !== 0) failures[group]++;
      if (transferred[row] !== 0) bytes[group] += transferred[row];
      const value = latency[row];
      if (!(value >= 0)) continue;
      measured[group]++;
      sum[group] += value;
      if (value < min[group]) min[group] = value;
      if (value > max[group]) max[group] = value;
      bins[(group << bits) + binOf(value, bits)]++;
    }
  }

  /** PERCENTS of each group. */
  percentiles(): number[][] {
    // Each wanted bin gets a stretch of one array, which is filled from its end. Other bins have 0.
    const ends = new Uint32Array(this.bins.length);
    let total = 0;
    const places = Array.from(this.measured, (count, group) =>
      PERCENTS.map((percent) => {
        if (count === 0) return null;
        let bin = group << this.bits;
        let rank = nearestRank(percent, count);
        while (rank >= this.bins[bin]) rank -= this.bins[bin++];
        ends[bin] ||= total += this.bins[bin];
        return { start: ends[bin] - this.bins[bin], end: ends[bin], rank };
      }),
    );
    const values = this.collect(ends, total);
    return places.map((wanted) =>
      wanted.map((place) => (place ? valueAtRank(values.subarray(place.start, place.end), place.rank) : NaN)),
    );
  }

  private collect(ends: Uint32Array, total: number): Float64Array {
    const { rows, positions, bits } = this;
    const { keys } = this.groups;
    const { latency } = this.trace.exchanges.columns;
    const values = new Float64Array(total);
    for (let at = (rows ?? this.trace.exchanges).length - 1; at >= 0; at--) {
      const row = rows === null ? at : rows[at];
      const group = positions[keys[row]];
      const value = latency[row];
      if (group < 0 || !(value >= 0)) continue;
      const bin = (group << bits) + binOf(value, bits);
      if (ends[bin] !== 0) values[--ends[bin]] = value;
    }
    return values;
  }
}
