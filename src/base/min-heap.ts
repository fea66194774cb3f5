/** The least of a changing set of numbers, with no allocation for each. */
export class MinHeap {
  size = 0;
  private values = new Float64Array(64);

  /** Infinity if there is none. */
  get least(): number {
    return this.size > 0 ? this.values[0] : Infinity;
  }

  push(value: number): void {
    if (this.size === this.values.length) {
      const larger = new Float64Array(this.size * 2);
      larger.set(this.values);
      this.values = larger;
    }
    const { values } = this;
    let at = this.size++;
    for (; at > 0 && values[(at - 1) >> 1] > value; at = (at - 1) >> 1) values[at] = values[(at - 1) >> 1];
    values[at] = value;
  }

  pop(): void {
    const { values } = this;
    const size = --this.size;
    const value = values[size];
    let at = 0;
    for (let child = 1; child < size; child = at * 2 + 1) {
      if (child + 1 < size && values[child + 1] < values[child]) child++;
      if (values[child] >= value) break;
      values[at] = values[child];
      at = child;
    }
    values[at] = value;
  }
}
