import { firstFrom } from '../../base/sorting';
import type { Rows } from '../../findings/finding';

/** Where a row stands among rising rows, or -1. */
export function positionOf(rows: Uint32Array, row: number): number {
  const at = firstFrom(rows, row);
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
    if (many[at] < row && many[++at] < row) at = firstFrom(many, row, at);
    if (many[at] === row) both[count++] = row;
  }
  return both.subarray(0, count);
}

export function overlaps(one: Uint32Array, other: Rows): boolean {
  return intersection(one, other, 1).length > 0;
}
