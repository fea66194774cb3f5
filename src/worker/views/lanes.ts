import { highest, type Ids, nonZero } from '../../base';
import type { Analysis } from '../../findings';
import { distinctValues, type Field, valuesAmong } from '../../query';

export interface Lanes {
  /** `laneOf[keys[row]]` is a row's lane. */
  keys: Ids;
  laneOf: Uint8Array;
  lanes: { key: number; row: number; count: number }[];
  /** How many groups share the last lane; 0 if each has its own. */
  sharing: number;
}

const MOST_LANES = 64;

/**
 * Gives the busiest groups among `rows` a lane each. They are in the order of their calls in the whole capture,
 * so that they keep their places while the view moves.
 */
export function lanesOf(analysis: Analysis, field: Field, rows: Uint32Array): Lanes {
  const { keys, counts, samples } = valuesAmong(analysis, field, rows);
  const used = nonZero(counts);
  const busiest = used.length > MOST_LANES ? highest(used, counts, MOST_LANES - 1).sort() : used;
  const own = highest(busiest, distinctValues(analysis, field).counts);
  const lanes = Array.from(own, (key) => ({ key, row: samples[key], count: counts[key] }));
  const laneOf = new Uint8Array(counts.length).fill(own.length);
  own.forEach((key, lane) => (laneOf[key] = lane));

  const rest = lanes.reduce((left, { count }) => left - count, rows.length);
  if (rest > 0) lanes.push({ key: -1, row: -1, count: rest });
  return { keys, laneOf, lanes, sharing: used.length - own.length };
}
