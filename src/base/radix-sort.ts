const DIGIT_BITS = 11;
const DIGITS = 1 << DIGIT_BITS;

/**
 * Sorts `order` by `keys`, which lie side by side with it, a digit at a time. The keys move with the items, so
 * that every pass reads in sequence. Both arrays are used up.
 */
export function sortByWords(order: Uint32Array, keys: Uint32Array): Uint32Array {
  let [all, any] = [-1, 0];
  for (let at = 0; at < keys.length; at++) {
    all &= keys[at];
    any |= keys[at];
  }
  let nextOrder: Uint32Array = new Uint32Array(order.length);
  let nextKeys: Uint32Array = new Uint32Array(order.length);
  for (let shift = 0; shift < 32; shift += DIGIT_BITS) {
    if ((((all ^ any) >>> shift) & (DIGITS - 1)) === 0) continue;
    scatter(order, keys, shift, nextOrder, nextKeys);
    [order, nextOrder, keys, nextKeys] = [nextOrder, order, nextKeys, keys];
  }
  return order;
}

function scatter(
  order: Uint32Array,
  keys: Uint32Array,
  shift: number,
  toOrder: Uint32Array,
  toKeys: Uint32Array,
): void {
  const starts = new Uint32Array(DIGITS + 1);
  for (let at = 0; at < keys.length; at++) starts[((keys[at] >>> shift) & (DIGITS - 1)) + 1]++;
  for (let digit = 1; digit < DIGITS; digit++) starts[digit] += starts[digit - 1];
  for (let at = 0; at < keys.length; at++) {
    const to = starts[(keys[at] >>> shift) & (DIGITS - 1)]++;
    toOrder[to] = order[at];
    toKeys[to] = keys[at];
  }
}

/**
 * The positions of `keys` in the order of their values, in linear time. Keys are whole numbers less than 2^64
 * apart. Equal keys keep their order, and NaN comes last in both directions.
 */
export function radixOrder(keys: Float64Array, descending = false): Uint32Array {
  const sign = descending ? -1 : 1;
  const order = new Uint32Array(keys.length);
  let [count, least, most, isSorted] = [0, Infinity, -Infinity, true];
  for (let at = 0; at < keys.length; at++) {
    const key = keys[at] * sign;
    if (Number.isNaN(key)) continue;
    if (key < most) isSorted = false;
    else most = key;
    if (key < least) least = key;
    order[count++] = at;
  }
  for (let at = 0, end = count; end < keys.length; at++) if (Number.isNaN(keys[at])) order[end++] = at;
  if (isSorted) return order;

  let known: Uint32Array = order.subarray(0, count);
  for (const unit of most - least < 2 ** 32 ? [1] : [1, 2 ** 32]) {
    known = sortByWords(known, wordsOf(keys, known, sign, least, unit));
  }
  order.set(known);
  return order;
}

function wordsOf(
  keys: Float64Array,
  order: Uint32Array,
  sign: number,
  least: number,
  unit: number,
): Uint32Array {
  const words = new Uint32Array(order.length);
  // Storing a number in the array keeps its low 32 bits. The largest 64-bit offset is rounded up to 2^64.
  for (let at = 0; at < order.length; at++)
    words[at] = Math.min(keys[order[at]] * sign - least, 2 ** 64 - 2048) / unit;
  return words;
}

/** The items in the order of their keys, which are 32-bit whole numbers. Equal ones keep their order. */
export function sortedBy(items: Uint32Array, keyOf: (item: number) => number): Uint32Array {
  return sortByWords(items.slice(), items.map(keyOf));
}
