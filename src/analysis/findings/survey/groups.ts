// Lists of rows. The loops are indexed and the arrays typed, because a list may hold millions.
import { PairIds } from '../../pair-ids';

export type RowList = ArrayLike<number>;
type RowValue = (row: number) => number;

/** Sorts items into `size` groups, keeping their order. `items` of null means 0, 1, 2 and so on. */
export function distribute(
  items: RowList | null,
  groupOf: RowList,
  length: number,
  size: number,
): Uint32Array[] {
  const next = sizesOf(groupOf, length, size);
  const sorted = new Uint32Array(length);
  const groups = [];
  for (let group = 0, start = 0; group < size; group++) {
    groups.push(sorted.subarray(start, start + next[group]));
    next[group] = start;
    start += groups[group].length;
  }
  if (items) placeItems(items, groupOf, next, sorted);
  else placePositions(groupOf, next, sorted);
  return groups;
}

// A function for each loop: V8 compiles one while its first loop runs, and drops that code when it meets the second.

function sizesOf(groupOf: RowList, length: number, size: number): Uint32Array {
  const sizes = new Uint32Array(size);
  for (let at = 0; at < length; at++) sizes[groupOf[at]]++;
  return sizes;
}

function placeItems(items: RowList, groupOf: RowList, next: Uint32Array, sorted: Uint32Array): void {
  for (let at = 0; at < sorted.length; at++) sorted[next[groupOf[at]]++] = items[at];
}

function placePositions(groupOf: RowList, next: Uint32Array, sorted: Uint32Array): void {
  for (let at = 0; at < sorted.length; at++) sorted[next[groupOf[at]]++] = at;
}

/** The rows that agree on every key (a 32-bit whole number), in the order of each group's first row. */
export function groupBy(rows: RowList, ...keys: RowValue[]): Uint32Array[] {
  if (rows.length === 0) return [];
  // Rules ask this of thousands of short lists that mostly make one group, which then needs no tables.
  if (keys.every((key) => isConstant(rows, key)))
    return [rows instanceof Uint32Array ? rows : Uint32Array.from(rows)];
  const groupOf = new Uint32Array(rows.length);
  let size = 0;
  for (const key of keys) {
    const ids = new PairIds();
    for (let at = 0; at < rows.length; at++) groupOf[at] = ids.add(groupOf[at], key(rows[at]) >>> 0);
    size = ids.size;
  }
  return distribute(rows, groupOf, rows.length, size);
}

function isConstant(rows: RowList, key: RowValue): boolean {
  const first = key(rows[0]);
  for (let at = 1; at < rows.length; at++) if (key(rows[at]) !== first) return false;
  return true;
}

export function where(rows: RowList, keep: (row: number) => boolean): Uint32Array {
  const kept = new Uint32Array(rows.length);
  let length = 0;
  for (let at = 0; at < rows.length; at++) if (keep(rows[at])) kept[length++] = rows[at];
  return kept.subarray(0, length);
}

/** The numbers below `end` that pass a test: for a table's entries. */
export function indexesWhere(end: number, keep: (index: number) => boolean): number[] {
  const kept = [];
  for (let index = 0; index < end; index++) if (keep(index)) kept.push(index);
  return kept;
}

/** The union of lists of rows below `end`, in rising order. */
export function mergeRows(lists: RowList[], end: number): Uint32Array {
  const total = lists.reduce((sum, list) => sum + list.length, 0);
  const only = lists.find(({ length }) => length === total);
  if (only instanceof Uint32Array && isRising(only)) return only;
  const rows = new Uint32Array(total);
  let length = 0;
  for (const list of lists) {
    rows.set(list, length);
    length += list.length;
  }
  if (isRising(rows)) return rows;
  length = 0;
  // Marking beats sorting once the lists are more than a small part of the trace.
  if (total * 32 > end) {
    const marks = new Uint8Array(end);
    for (let at = 0; at < total; at++) marks[rows[at]] = 1;
    for (let row = 0; row < end; row++) if (marks[row]) rows[length++] = row;
  } else {
    rows.sort();
    for (let at = 0; at < total; at++)
      if (length === 0 || rows[at] !== rows[length - 1]) rows[length++] = rows[at];
  }
  return rows.subarray(0, length);
}

function isRising(rows: Uint32Array): boolean {
  for (let at = 1; at < rows.length; at++) if (rows[at] <= rows[at - 1]) return false;
  return true;
}

export function lastOf(rows: RowList): number {
  return rows[rows.length - 1];
}

/** The row with the greatest value; the first row if none has a value. */
export function greatest(rows: RowList, valueOf: RowValue): number {
  let [best, most] = [rows[0], -Infinity];
  for (let at = 0; at < rows.length; at++) {
    const value = valueOf(rows[at]);
    if (value > most) [best, most] = [rows[at], value];
  }
  return best;
}

/** Leaves out values that are negative or not known, as a latency may be. */
export function sumOf(rows: RowList, column: RowList): number {
  let sum = 0;
  for (let at = 0; at < rows.length; at++) if (column[rows[at]] > 0) sum += column[rows[at]];
  return sum;
}

const MEDIAN_SAMPLES = 1001;

/** Of evenly spaced samples where there are many rows, and leaving out what `sumOf` does. NaN of none. */
export function medianOf(rows: RowList, column: RowList): number {
  const step = Math.max(1, rows.length / MEDIAN_SAMPLES);
  const samples = [];
  for (let at = 0; at < rows.length; at += step) samples.push(column[rows[Math.floor(at)]]);
  const known = Float64Array.from(samples.filter((value) => value >= 0)).sort();
  return known[(known.length - 1) >> 1] ?? NaN;
}

export function largestFirst<List extends RowList>(groups: List[]): List[] {
  return groups.sort((a, b) => b.length - a.length);
}
