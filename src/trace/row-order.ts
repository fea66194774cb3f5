import { firstWhere, numbersBelow, type RowList, sortedBy } from '../base';
import { firstFrame } from './rows';
import type { Trace } from './trace';

/**
 * A row keeps the number that it got when its first message was read, and one behind a hole in its stream is read
 * late. So numbers say nothing of order: this permutation does, by the frames of the first messages. Lists of rows
 * are kept in this order.
 */
export class RowOrder {
  /** Every row, by its position. */
  readonly rows: Uint32Array;
  /** By row. */
  readonly positions: Uint32Array;

  constructor(trace: Trace) {
    const numbers = numbersBelow(trace.exchanges.length);
    this.rows = this.positions = numbers;
    let inOrder = 1;
    while (inOrder < numbers.length && firstFrame(trace, inOrder - 1) <= firstFrame(trace, inOrder))
      inOrder++;
    if (inOrder >= numbers.length) return;
    this.rows = sortedBy(numbers, (row) => firstFrame(trace, row));
    for (let at = 0; at < numbers.length; at++) this.positions[this.rows[at]] = at;
  }

  /** False if either is -1. */
  precedes(row: number, other: number): boolean {
    return this.positions[row] < this.positions[other];
  }

  /** The nearest row after this one or, with a step of -1, before it that passes a test; or -1. */
  seek(row: number, step: 1 | -1, passes: (row: number) => boolean, mostSteps = Infinity): number {
    const { rows } = this;
    for (let at = this.positions[row] + step; at >= 0 && at < rows.length && mostSteps-- > 0; at += step)
      if (passes(rows[at])) return rows[at];
    return -1;
  }

  /** The first index in a list whose row does not precede this one; the length if there is none. */
  indexFrom(list: RowList, row: number, low = 0): number {
    return firstWhere(low, list.length, (at) => !this.precedes(list[at], row));
  }

  /** Where a row stands in a list, or -1. */
  indexOf(list: RowList, row: number): number {
    const at = this.indexFrom(list, row);
    return list[at] === row ? at : -1;
  }

  /** The first `limit` of the rows that are in both lists. */
  intersection(one: Uint32Array, other: Uint32Array, limit = Infinity): Uint32Array {
    const [few, many] = one.length < other.length ? [one, other] : [other, one];
    const both = new Uint32Array(Math.min(limit, few.length));
    let count = 0;
    for (let next = 0, at = 0; next < few.length && at < many.length && count < both.length; next++) {
      const row = few[next];
      // Dense lists move on by a step or none, and only sparse ones need a search.
      if (this.precedes(many[at], row) && this.precedes(many[++at], row)) at = this.indexFrom(many, row, at);
      if (many[at] === row) both[count++] = row;
    }
    return both.subarray(0, count);
  }

  overlaps(one: Uint32Array, other: Uint32Array): boolean {
    return this.intersection(one, other, 1).length > 0;
  }

  /** Each row of these lists once, in order. The lists may be in any order. */
  merge(lists: RowList[]): Uint32Array {
    const total = lists.reduce((sum, list) => sum + list.length, 0);
    const only = lists.find(({ length }) => length === total);
    if (only instanceof Uint32Array && this.isOrdered(only)) return only;
    // Marking beats sorting once the lists are more than a small part of the trace.
    if (total * 32 > this.rows.length) {
      const marks = new Uint8Array(this.rows.length);
      for (const list of lists) for (let at = 0; at < list.length; at++) marks[list[at]] = 1;
      return this.marked(marks, total);
    }
    const places = new Set(lists.flatMap((list) => Array.from(list, (row) => this.positions[row])));
    return Uint32Array.from(places)
      .sort()
      .map((position) => this.rows[position]);
  }

  /** The rows that have a mark of 1, of which there are at most `most`. */
  marked(marks: Uint8Array, most: number): Uint32Array {
    const { rows } = this;
    const found = new Uint32Array(most);
    let count = 0;
    // No branch on the mark, which would be mispredicted: a row that is not marked is overwritten by the next.
    for (let at = 0; at < rows.length && count < most; at++) {
      found[count] = rows[at];
      count += marks[rows[at]];
    }
    return found.subarray(0, count);
  }

  private isOrdered(list: Uint32Array): boolean {
    for (let at = 1; at < list.length; at++) if (!this.precedes(list[at - 1], list[at])) return false;
    return true;
  }
}
