/** Which half of a 64-bit word comes first on this processor. */
const LOW = new Uint32Array(BigUint64Array.of(1n).buffer).indexOf(1);

/**
 * The items in the order of their keys, and of themselves where those are equal. Each key above its item in one
 * 64-bit word lets the engine's native sort do the work, many times faster than with a comparing function.
 */
export function sortedBy(items: Uint32Array, keyOf: (item: number) => number): Uint32Array {
  const { length } = items;
  const halves = new Uint32Array(2 * length);
  for (let at = 0; at < length; at++) {
    halves[2 * at + LOW] = items[at];
    halves[2 * at + 1 - LOW] = keyOf(items[at]);
  }
  new BigUint64Array(halves.buffer).sort();
  const sorted = new Uint32Array(length);
  for (let at = 0; at < length; at++) sorted[at] = halves[2 * at + LOW];
  return sorted;
}

/** The first position from `low` up to `high` that passes a test which all later ones pass too; else `high`. */
export function firstWhere(low: number, high: number, passes: (position: number) => boolean): number {
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (passes(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The first position in a rising list, from `low` on, whose value is `value` or more; the length if there is none. */
export function firstFrom(sorted: ArrayLike<number>, value: number, low = 0): number {
  return firstWhere(low, sorted.length, (position) => !(sorted[position] < value));
}

/** The last position in a rising list, from `low` up to `high`, whose value is `value` or less; `low` if there is none. */
export function lastUpTo(sorted: ArrayLike<number>, value: number, low = 0, high = sorted.length): number {
  return firstWhere(low + 1, high, (position) => sorted[position] > value) - 1;
}
