/** By code unit. On slices of a longer string, `<` leaves compiled code and takes several times as long. */
export function compareTexts(one: string, other: string): number {
  const shared = Math.min(one.length, other.length);
  for (let at = 0; at < shared; at++) {
    const difference = one.charCodeAt(at) - other.charCodeAt(at);
    if (difference !== 0) return difference;
  }
  return one.length - other.length;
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
