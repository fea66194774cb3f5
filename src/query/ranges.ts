import { firstFrom, type Ids } from '../base';

export type Range = readonly [low: number, high: number];
export type NumberColumn = Ids | Float64Array;

/** A set of numbers as ranges that include both their ends. NaN is never in it. */
export class Ranges {
  private readonly lows: number[] = [];
  private readonly highs: number[] = [];

  constructor(ranges: readonly Range[]) {
    for (const [low, high] of ranges.filter(([low, high]) => low <= high).sort((a, b) => a[0] - b[0])) {
      const last = this.highs.length - 1;
      if (last >= 0 && low <= this.highs[last]) {
        this.highs[last] = Math.max(this.highs[last], high);
      } else {
        this.lows.push(low);
        this.highs.push(high);
      }
    }
  }

  has(value: number): boolean {
    const at = firstFrom(this.highs, value);
    return value >= this.lows[at];
  }

  /** Marks the rows whose value is in the set and is at least `least`. */
  mark(mask: Uint8Array, column: NumberColumn, least = -Infinity): void {
    if (this.lows.length === 0) return;
    const low = Math.max(this.lows[0], least);
    const high = this.highs[this.highs.length - 1];
    if (this.lows.length === 1) return markBetween(mask, column, low, high);
    for (let row = 0; row < mask.length; row++) {
      const value = column[row];
      if (value >= low && value <= high && this.has(value)) mask[row] = 1;
    }
  }
}

/** With no branch, which a bound amid the values would mispredict at every other row. */
function markBetween(mask: Uint8Array, column: NumberColumn, low: number, high: number): void {
  for (let row = 0; row < mask.length; row++) mask[row] |= +(column[row] >= low) & +(column[row] <= high);
}
