const FIRST_SLOTS = 256;
/** Each value is stored as its scope, its length and then its bytes, in 32-bit words. */
const HEADER_WORDS = 2;

/** One round of a multiply-and-rotate hash. */
export function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

/** Differs from run to run, so that no capture can be made to collide. No result depends on it. */
export const HASH_SEED = (Math.random() * 0x3fffffff) | 0;

function lastWord(view: DataView, at: number, length: number): number {
  let word = 0;
  for (let byte = 0; byte < length; byte++) word |= view.getUint8(at + byte) << (24 - 8 * byte);
  return word;
}

/**
 * Gives each distinct run of bytes, within a scope, a number from 1 up. It works a word at a time on typed
 * arrays because it runs several times for every message, and a Map would need a string for each look-up.
 * Extend `InternedTable` instead: V8 is slow in methods that more than four classes share.
 */
export class ByteInterner {
  /** One past the highest id. */
  end = 1;
  /** Pairs of a hash and an id. */
  private slots = new Int32Array(FIRST_SLOTS);
  private starts = new Uint32Array(1);
  private words = new Int32Array(0);
  /** Id 0 is the empty value at the start. */
  private used = HEADER_WORDS;
  private last = 0;

  /** Grows at once: V8 takes a field that has never changed for a constant, and drops its code when it does. */
  constructor() {
    this.grow();
    this.growWords(FIRST_SLOTS * 2);
  }

  /** Values come in runs, such as the calls of one user about one file, and comparing is cheaper than hashing. */
  intern(view: DataView, start: number, length: number, scope = 0): number {
    const { last } = this;
    if (last !== 0 && this.is(last, view, start, length, scope)) return last;
    return (this.last = this.search(view, start, length, scope, true));
  }

  /** 0 if it was never interned. */
  lookUp(view: DataView, start: number, length: number, scope = 0): number {
    return this.search(view, start, length, scope, false);
  }

  scope(id: number): number {
    return this.words[this.starts[id]];
  }

  word(id: number, index: number): number {
    return this.words[this.starts[id] + HEADER_WORDS + index] >>> 0;
  }

  bytes(id: number): Uint8Array {
    const first = this.starts[id] + HEADER_WORDS;
    const bytes = new Uint8Array(this.words[first - 1]);
    for (let at = 0; at < bytes.length; at++)
      bytes[at] = this.words[first + (at >> 2)] >>> (24 - 8 * (at & 3));
    return bytes;
  }

  /** From the end, where the handles of one server differ. */
  private is(id: number, view: DataView, start: number, length: number, scope: number): boolean {
    const { words } = this;
    const first = this.starts[id] + HEADER_WORDS;
    if (words[first - 1] !== length || words[first - 2] !== scope) return false;
    let index = length >> 2;
    if ((length & 3) !== 0 && words[first + index] !== lastWord(view, start + index * 4, length & 3))
      return false;
    while (--index >= 0) if (words[first + index] !== view.getInt32(start + index * 4)) return false;
    return true;
  }

  private search(view: DataView, start: number, length: number, scope: number, add: boolean): number {
    const whole = length >> 2;
    const tail = lastWord(view, start + whole * 4, length & 3);
    let hash = mix(HASH_SEED + length, scope);
    for (let index = 0; index < whole; index++) hash = mix(hash, view.getInt32(start + index * 4));
    hash = mix(mix(hash, tail), 0);

    const { slots } = this;
    const mask = slots.length - 2;
    for (let slot = (hash << 1) & mask; ; slot = (slot + 2) & mask) {
      const id = slots[slot + 1];
      if (id === 0) return add ? this.add(slot, hash, view, start, length, scope) : 0;
      if (slots[slot] === hash && this.is(id, view, start, length, scope)) return id;
    }
  }

  private add(
    slot: number,
    hash: number,
    view: DataView,
    start: number,
    length: number,
    scope: number,
  ): number {
    const id = this.end++;
    const needed = this.used + HEADER_WORDS + ((length + 3) >> 2);
    if (needed > this.words.length) this.growWords(needed);
    this.starts[id] = this.used;
    this.words[this.used++] = scope;
    this.words[this.used++] = length;
    let at = 0;
    for (; at + 4 <= length; at += 4) this.words[this.used++] = view.getInt32(start + at);
    if (at < length) this.words[this.used++] = lastWord(view, start + at, length - at);
    this.slots[slot] = hash;
    this.slots[slot + 1] = id;
    if (this.end * 4 > this.slots.length) this.grow();
    return id;
  }

  private growWords(needed: number): void {
    const larger = new Int32Array(needed * 2);
    larger.set(this.words.subarray(0, this.used));
    this.words = larger;
  }

  private grow(): void {
    const old = this.slots;
    const slots = (this.slots = new Int32Array(old.length * 2));
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] << 1) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    const starts = new Uint32Array(old.length);
    starts.set(this.starts.subarray(0, this.end));
    this.starts = starts;
  }
}

/** Values of one kind, numbered from 1 up to, but not including, `end`. */
export class InternedTable {
  readonly values = new ByteInterner();

  get end(): number {
    return this.values.end;
  }

  bytes(id: number): Uint8Array {
    return this.values.bytes(id);
  }
}
