import { PairMap } from './pair-map';

/** Numbers each distinct pair of unsigned 32-bit values, from 0 up. */
export class PairIds {
  size = 0;
  private readonly ids: PairMap;

  /** Second values below `secondEnd` are found faster. */
  constructor(secondEnd = 0) {
    this.ids = new PairMap(secondEnd);
  }

  add(first: number, second: number): number {
    const known = this.ids.get(first, second);
    if (known !== 0) return known - 1;
    this.ids.set(first, second, ++this.size);
    return this.size - 1;
  }

  /** The pair's id, or -1. */
  find(first: number, second: number): number {
    return this.ids.get(first, second) - 1;
  }
}
