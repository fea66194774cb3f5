import type { Rows } from '../../analysis/analysis';

/** The first position in rising `values`, from `low` on, whose value is not less than `wanted`. */
function lowerBound(values: Uint32Array, wanted: number, low = 0): number {
  for (let high = values.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (values[middle] < wanted) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Where a row stands among rising rows, or -1. */
export function positionOf(rows: Uint32Array, row: number): number {
  const at = lowerBound(rows, row);
  return rows[at] === row ? at : -1;
}

/** The first `limit` of the rows that are in both. Each must rise. */
export function intersection(one: Uint32Array, other: Rows, limit = Infinity): Uint32Array {
  if (!other) return one.subarray(0, Math.min(limit, one.length));
  const [few, many] = one.length < other.length ? [one, other] : [other, one];
  const both = new Uint32Array(Math.min(limit, few.length));
  let count = 0;
  for (let next = 0, at = 0; next < few.length && at < many.length && count < both.length; next++) {
    const row = few[next];
    // Dense sets move on by a step or none, and only sparse ones need a search.
    if (many[at] < row && many[++at] < row) at = lowerBound(many, row, at);
    if (many[at] === row) both[count++] = row;
  }
  return both.subarray(0, count);
}

export function overlaps(one: Uint32Array, other: Rows): boolean {
  return intersection(one, other, 1).length > 0;
}
