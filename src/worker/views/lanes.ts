import type { Groups } from '../../analysis/groupings';
import { highest, nonZero } from '../../analysis/ranking';

export type LaneGrouping = 'client' | 'connection' | 'server' | 'procedure';

export interface Lanes {
  /** `laneOf[keys[row]]` is a row's lane. */
  keys: Groups['keys'];
  laneOf: Uint8Array;
  /** In the order in which the capture first shows them, so that they keep their places while the view moves. */
  lanes: { key: number; row: number; count: number }[];
  /** How many groups share the last lane; 0 if each has its own. */
  sharing: number;
}

const MOST_LANES = 64;

/** Gives the busiest groups among `rows` a lane each. */
export function lanesOf({ keys, end }: Groups, rows: Uint32Array): Lanes {
  const counts = new Uint32Array(end);
  const samples = new Uint32Array(end);
  for (let at = 0; at < rows.length; at++) {
    const key = keys[rows[at]];
    if (counts[key]++ === 0) samples[key] = rows[at];
  }
  const used = nonZero(counts);
  const own = used.length > MOST_LANES ? highest(used, counts, MOST_LANES - 1).sort() : used;
  const lanes = Array.from(own, (key) => ({ key, row: samples[key], count: counts[key] }));
  const laneOf = new Uint8Array(end).fill(own.length);
  own.forEach((key, lane) => (laneOf[key] = lane));

  const rest = lanes.reduce((left, { count }) => left - count, rows.length);
  if (rest > 0) lanes.push({ key: -1, row: -1, count: rest });
  return { keys, laneOf, lanes, sharing: used.length - own.length };
}
