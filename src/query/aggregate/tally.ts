import type { Ids } from '../../base/id-array';
import { nearestRank, valueAtRank } from '../../base/percentiles';
import type { Rows } from '../../findings/finding';
import { failedOutcomes } from '../../trace/rows';
import type { Trace } from '../../trace/trace';

const PERCENTS = [50, 90, 99];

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

/** Each row lies in a cell, and each cell that is counted lies in up to `ways` groups. */
export interface Membership {
  /** By row. */
  cells: Ids;
  /** By cell: its place among those that are counted, or -1. */
  places: Int32Array;
  ways: number;
  /** At `place * ways + way`: a group's number, from 1 up, or 0 for none. */
  groups: Uint32Array;
  /** One past the highest of those numbers. */
  groupEnd: number;
}

class Sums {
  /** The first row. */
  readonly sample: Uint32Array;
  readonly failures: Uint32Array;
  readonly measured: Uint32Array;
  readonly bytes: Float64Array;
  readonly sum: Float64Array;
  readonly min: Float64Array;
  readonly max: Float64Array;

  constructor(length: number) {
    this.sample = new Uint32Array(length).fill(0xffffffff);
    this.failures = new Uint32Array(length);
    this.measured = new Uint32Array(length);
    this.bytes = new Float64Array(length);
    this.sum = new Float64Array(length);
    this.min = new Float64Array(length).fill(Infinity);
    this.max = new Float64Array(length);
  }

  add(at: number, other: Sums, from: number): void {
    this.sample[at] = Math.min(this.sample[at], other.sample[from]);
    this.failures[at] += other.failures[from];
    this.measured[at] += other.measured[from];
    this.bytes[at] += other.bytes[from];
    this.sum[at] += other.sum[from];
    this.min[at] = Math.min(this.min[at], other.min[from]);
    this.max[at] = Math.max(this.max[at], other.max[from]);
  }
}

/**
 * Totals by group, in two passes however many groups a row lies in. Percentiles are exact without sorting, or even
 * copying, all the latencies: a histogram tells which bin holds each percentile, and only those bins are collected.
 */
export class Tally {
  readonly sums: Sums;
  private readonly bits: number;
  private readonly bins: Uint32Array;

  constructor(
    private readonly trace: Trace,
    private readonly rows: Rows,
    private readonly membership: Membership,
  ) {
    const { groups, ways, groupEnd } = membership;
    // More bins than rows would take longer to walk than they save.
    const mostBins = Math.min(MOST_BINS, (rows ?? trace.exchanges).length);
    this.bits = Math.max(0, Math.min(BIN_BITS, Math.floor(Math.log2(mostBins / groupEnd))));
    this.bins = new Uint32Array(groupEnd << this.bits);
    const byPlace = new Sums(groups.length / ways);
    this.count(byPlace);
    this.sums = new Sums(groupEnd);
    groups.forEach((group, at) => group > 0 && this.sums.add(group, byPlace, Math.floor(at / ways)));
  }

  /** PERCENTS of each group. */
  percentiles(): number[][] {
    // Each wanted bin gets a stretch of one array, which is filled from its end. Other bins have 0.
    const ends = new Uint32Array(this.bins.length);
    let total = 0;
    const stretches = Array.from(this.sums.measured, (count, group) =>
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
    return stretches.map((wanted) =>
      wanted.map((one) => (one ? valueAtRank(values.subarray(one.start, one.end), one.rank) : NaN)),
    );
  }

  private count({ sample, failures, measured, bytes, sum, min, max }: Sums): void {
    const { rows, bins, bits } = this;
    const { cells, places, groups, ways } = this.membership;
    const { latency, outcome, transferred } = this.trace.exchanges.columns;
    const failed = failedOutcomes(this.trace);
    // Backwards, so that the sample that is left is the first row.
    for (let at = (rows ?? this.trace.exchanges).length - 1; at >= 0; at--) {
      const row = rows === null ? at : rows[at];
      const place = places[cells[row]];
      if (place < 0) continue;
      sample[place] = row;
      if (failed[outcome[row]] !== 0) failures[place]++;
      if (transferred[row] !== 0) bytes[place] += transferred[row];
      const value = latency[row];
      if (!(value >= 0)) continue;
      measured[place]++;
      sum[place] += value;
      if (value < min[place]) min[place] = value;
      if (value > max[place]) max[place] = value;
      const bin = binOf(value, bits);
      // Group 0 has bins too, which saves a branch.
      for (let way = place * ways, end = way + ways; way < end; way++) bins[(groups[way] << bits) + bin]++;
    }
  }

  private collect(ends: Uint32Array, total: number): Float64Array {
    const { rows, bits } = this;
    const { cells, places, groups, ways } = this.membership;
    const { latency } = this.trace.exchanges.columns;
    const values = new Float64Array(total);
    for (let at = (rows ?? this.trace.exchanges).length - 1; at >= 0; at--) {
      const row = rows === null ? at : rows[at];
      const place = places[cells[row]];
      const value = latency[row];
      if (place < 0 || !(value >= 0)) continue;
      const bin = binOf(value, bits);
      for (let way = place * ways, end = way + ways; way < end; way++) {
        const wanted = (groups[way] << bits) + bin;
        if (ends[wanted] !== 0) values[--ends[wanted]] = value;
      }
    }
    return values;
  }
}
