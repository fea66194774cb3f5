/** The notes of the calls that may yet be answered. Each call's list is a count of words, and then the words. */
export class NoteStore {
  /** Position 0 is the empty list. */
  words = new Uint32Array(1024);
  view = new DataView(this.words.buffer);
  private used = 1;
  private open = 0;
  private cursor = 0;
  private end = 0;

  /** Adds `count` zeros to the present call's list, and returns where they start. It may replace `words`. */
  extend(count: number): number {
    if (this.used + count >= this.words.length) {
      const larger = new Uint32Array(Math.max(this.words.length, this.used + count) * 2);
      larger.set(this.words);
      this.words = larger;
      this.view = new DataView(larger.buffer);
    }
    if (this.open === 0) this.open = this.used++;
    this.words[this.open] += count;
    return (this.used += count) - count;
  }

  add(word: number): void {
    const at = this.extend(1);
    this.words[at] = word;
  }

  /** Ends the present call's list, and returns its position. */
  close(): number {
    const position = this.open;
    this.open = 0;
    return position;
  }

  rewind(position: number): void {
    this.cursor = position + 1;
    this.end = this.cursor + this.words[position];
  }

  /** Steps over `count` words of the list being read. Returns where they start, or -1 if it has no more. */
  take(count: number): number {
    return this.cursor + count > this.end ? -1 : (this.cursor += count) - count;
  }

  /** What `add` was given, or -1. */
  next(): number {
    return this.cursor < this.end ? this.words[this.cursor++] : -1;
  }

  /** Empties the store, and returns a function that puts one old list back and gives its new position. */
  compact(): (position: number) => number {
    const old = this.words.slice(0, this.used);
    this.words.fill(0, 0, this.used);
    this.used = 1;
    return (position) => {
      const start = this.extend(old[position]);
      for (let at = 0; at < old[position]; at++) this.words[start + at] = old[position + 1 + at];
      return this.close();
    };
  }
}
