import { valueAtRank } from './percentiles';

/** The `limit` keys with the highest scores, highest first. Ties keep their order. */
export function highest(keys: Uint32Array, scores: ArrayLike<number>, limit = Infinity): Uint32Array {
  const chosen = limit < keys.length ? shortList(keys, scores, limit) : keys.slice();
  return chosen.sort((one, other) => scores[other] - scores[one]).subarray(0, limit);
}

/** Finding the best score that misses the list spares sorting the many that are worse. */
function shortList(keys: Uint32Array, scores: ArrayLike<number>, limit: number): Uint32Array {
  const values = new Float64Array(keys.length);
  for (let at = 0; at < keys.length; at++) values[at] = scores[keys[at]];
  const lowest = valueAtRank(values, keys.length - 1 - limit);
  const chosen = new Uint32Array(2 * limit);
  let count = 0;
  for (let at = 0, ties = limit; at < keys.length; at++) {
    const score = scores[keys[at]];
    if (score > lowest || (score === lowest && ties-- > 0)) chosen[count++] = keys[at];
  }
  return chosen.subarray(0, count);
}

/** The positions in `values` that do not hold 0. */
export function nonZero(values: Uint8Array | Uint32Array | Float64Array): Uint32Array {
  const positions = new Uint32Array(values.length);
  let count = 0;
  for (let at = 0; at < values.length; at++) if (values[at] !== 0) positions[count++] = at;
  return positions.subarray(0, count);
}
