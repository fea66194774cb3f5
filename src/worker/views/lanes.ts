import { highest, nonZero } from '../../base/ranking';
import type { Groups } from '../../query/aggregate/groupings';

export type LaneGrouping = 'client' | 'connection' | 'server' | 'procedure';

export interface Lanes {
  /** `laneOf[keys[row]]` is a row's lane. */
  keys: Groups['keys'];
  laneOf: Uint8Array;
  lanes: { key: number; row: number; count: number }[];
  /** How many groups share the last lane; 0 if each has its own. */
  sharing: number;
}

interface Tally {
  length: number;
  counts: Uint32Array;
  samples: Uint32Array;
}

const MOST_LANES = 64;

/** How many of the rows each group has, and one of them. */
export function tallyOf({ keys, end }: Groups, rows: Uint32Array): Tally {
  const { length } = rows;
  const counts = new Uint32Array(end);
  const samples = new Uint32Array(end);
  for (let at = 0; at < length; at++) {
    const row = rows[at];
    if (counts[keys[row]]++ === 0) samples[keys[row]] = row;
  }
  return { length, counts, samples };
}

/**
 * Gives the busiest groups among `rows` a lane each. They are in the order of their calls in the whole capture,
 * so that they keep their places while the view moves.
 */
export function lanesOf(groups: Groups, rows: Uint32Array, whole: Tally): Lanes {
  const { counts, samples } = rows.length === whole.length ? whole : tallyOf(groups, rows);
  const used = nonZero(counts);
  const busiest = used.length > MOST_LANES ? highest(used, counts, MOST_LANES - 1).sort() : used;
  const own = highest(busiest, whole.counts);
  const lanes = Array.from(own, (key) => ({ key, row: samples[key], count: counts[key] }));
  const laneOf = new Uint8Array(groups.end).fill(own.length);
  own.forEach((key, lane) => (laneOf[key] = lane));

  const rest = lanes.reduce((left, { count }) => left - count, rows.length);
  if (rest > 0) lanes.push({ key: -1, row: -1, count: rest });
  return { keys: groups.keys, laneOf, lanes, sharing: used.length - own.length };
}
