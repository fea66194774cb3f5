import { percentilesOf } from './percentiles';

/** The `limit` keys with the highest scores, highest first. Ties keep their order. */
export function highest(keys: Uint32Array, scores: ArrayLike<number>, limit = Infinity): Uint32Array {
  let chosen = keys;
  if (limit < keys.length) {
    // Finding the lowest score that makes the list spares sorting the many that do not.
    const values = new Float64Array(keys.length);
    for (let at = 0; at < keys.length; at++) values[at] = -scores[keys[at]];
    const lowest = -percentilesOf(values, [(100 * (limit + 0.5)) / keys.length])[0];
    let ties = limit;
    chosen = keys.filter((key) => scores[key] > lowest || (scores[key] === lowest && ties-- > 0));
  }
  return chosen
    .slice()
    .sort((one, other) => scores[other] - scores[one])
    .subarray(0, limit);
}

/** The positions in `values` that do not hold 0. */
export function nonZero(values: Uint8Array | Uint32Array): Uint32Array {
  const positions = new Uint32Array(values.length);
  let count = 0;
  for (let at = 0; at < values.length; at++) if (values[at] !== 0) positions[count++] = at;
  return positions.subarray(0, count);
}
