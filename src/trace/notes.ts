/** Numbers that a call leaves for its reply. Each call's are stored as a count and then the values. */
export class Notes {
  /** Position 0 is the empty list. */
  private words = new Uint32Array(1024);
  private used = 1;
  private open = 0;
  private cursor = 0;
  private end = 0;

  add(value: number): void {
    if (this.used + 2 > this.words.length) {
      const larger = new Uint32Array(this.words.length * 2);
      larger.set(this.words);
      this.words = larger;
    }
    if (this.open === 0) this.words[(this.open = this.used++)] = 0;
    this.words[this.used++] = value;
    this.words[this.open]++;
  }

  /** Ends the list that `add` has been growing, and returns its position. */
  close(): number {
    const position = this.open;
    this.open = 0;
    return position;
  }

  rewind(position: number): void {
    this.cursor = position + 1;
    this.end = this.cursor + this.words[position];
  }

  next(): number {
    return this.cursor < this.end ? this.words[this.cursor++] : -1;
  }

  /** Empties the store, and returns a function that puts one old list back and gives its new position. */
  compact(): (position: number) => number {
    const old = this.words.slice(0, this.used);
    this.used = 1;
    return (position) => {
      for (let at = 1; at <= old[position]; at++) this.add(old[position + at]);
      return this.close();
    };
  }
}
