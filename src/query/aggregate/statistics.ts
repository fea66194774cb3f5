import type { Ids } from '../../base/id-array';
import { highest, nonZero } from '../../base/ranking';
import type { Rows } from '../../findings/finding';
import type { Paths } from '../../model/paths/paths';
import type { Trace } from '../../trace/trace';
import { type Cells, type Total, TOTALS } from './cells';
import { type Grouping, type Groups, groupsOf, type Keys, keysOf } from './groupings';
import { type Membership, Tally } from './tally';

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

/** One way to group cells, and how many of its groups are wanted. */
interface Way extends Keys {
  keyOf(cell: number): number;
  limit: number;
}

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
  return latencyOfCells(trace, rows, groups.keys, groups.end, [
    { ...groups, keyOf: (cell) => cell, limit },
  ])[0];
}

/** The same for the totals that have a limit, at little more than the cost of one. */
export function latencyTotals<Wanted extends Total>(
  { trace, paths }: { trace: Trace; paths: Paths },
  rows: Rows,
  shared: Cells | null,
  limits: Record<Wanted, number>,
): Record<Wanted, GroupLatency[]> {
  const totals = TOTALS.filter((total): total is Wanted => total in limits);
  const found = shared
    ? latencyOfCells(
        trace,
        rows,
        shared.cells,
        shared.end,
        totals.map((total) => ({
          ...keysOf(trace, paths, total),
          keyOf: shared.keyOf[total],
          limit: limits[total],
        })),
      )
    : totals.map((total) => latencyByGroup(trace, paths, rows, total, limits[total]));
  return Object.fromEntries(totals.map((total, at) => [total, found[at]])) as Record<Wanted, GroupLatency[]>;
}

function latencyOfCells(
  trace: Trace,
  rows: Rows,
  cells: Ids,
  cellEnd: number,
  ways: Way[],
): GroupLatency[][] {
  const cellCalls = countCalls(cells, cellEnd, rows);
  const used = nonZero(cellCalls);
  let groupEnd = 1;
  const choices = ways.map(({ keyOf, first, end, limit }) => {
    const calls = new Uint32Array(end);
    for (let at = 0; at < used.length; at++) calls[keyOf(used[at])] += cellCalls[used[at]];
    const chosen = highest(nonZero(calls.fill(0, 0, first)), calls, limit);
    const groupOf = new Uint32Array(end);
    for (const key of chosen) groupOf[key] = groupEnd++;
    return { calls, chosen, groupOf };
  });
  const groupers = ways.map(
    ({ keyOf }, way) =>
      (cell: number) =>
        choices[way].groupOf[keyOf(cell)],
  );
  const tally = new Tally(trace, rows, { cells, groupEnd, ...placeCells(used, cellEnd, groupers) });
  const { sample, failures, bytes, measured, min, sum, max } = tally.sums;
  const percentiles = tally.percentiles();
  return choices.map(({ calls, chosen, groupOf }, way) =>
    Array.from(chosen, (key) => {
      const group = groupOf[key];
      const count = measured[group];
      const [p50, p90, p99] = percentiles[group];
      return {
        key,
        label: ways[way].label(key),
        row: sample[group],
        calls: calls[key],
        failures: failures[group],
        bytes: bytes[group],
        count,
        min: count > 0 ? min[group] : NaN,
        mean: sum[group] / count,
        ...{ p50, p90, p99 },
        max: count > 0 ? max[group] : NaN,
      };
    }),
  );
}

function countCalls(cells: Ids, end: number, rows: Rows): Uint32Array {
  const calls = new Uint32Array(end);
  const { length } = rows ?? cells;
  if (end === 1) calls[0] = length;
  else for (let at = 0; at < length; at++) calls[cells[rows === null ? at : rows[at]]]++;
  return calls;
}

/** Only the cells that lie in a chosen group get a place, so that 300,000 files need no sums. */
function placeCells(
  used: Uint32Array,
  cellEnd: number,
  groupers: ((cell: number) => number)[],
): Pick<Membership, 'places' | 'groups' | 'ways'> {
  const ways = groupers.length;
  const places = new Int32Array(cellEnd).fill(-1);
  const groups = new Uint32Array(used.length * ways);
  let count = 0;
  for (let at = 0; at < used.length; at++) {
    let any = 0;
    for (let way = 0; way < ways; way++) any |= groups[count * ways + way] = groupers[way](used[at]);
    if (any !== 0) places[used[at]] = count++;
  }
  return { places, ways, groups: groups.subarray(0, count * ways) };
}
