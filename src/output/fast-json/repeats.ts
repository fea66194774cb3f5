import type { XdrReader } from '../../xdr';

const SLOTS = 4096;
const LARGEST_BODY = 512;
const KEY_WORDS = 4 + LARGEST_BODY / 2;

/** The JSON of a call and of its reply, from the summary on. */
export interface Repeat {
  call: Uint8Array;
  reply: Uint8Array;
}

/**
 * Clients poll: the same call about the same file gets the same reply, over and over. This remembers the JSON of
 * the exchanges that came twice lately. One that never repeats costs only its hash.
 */
export class Repeats {
  private readonly hashes = new Int32Array(SLOTS);
  private readonly keys = new Int32Array(SLOTS * KEY_WORDS);
  private readonly repeats = new Array<Repeat | null>(SLOTS).fill(null);
  private readonly key = new Int32Array(KEY_WORDS);
  private keyLength = 0;
  /** Where the exchange last asked for is to be kept; -1 unless it has come before. */
  private vacancy = -1;

  /** The readers are at the two bodies, and are left there. */
  find(kind: number, credential: number, call: XdrReader, reply: XdrReader): Repeat | null {
    const { key, keys } = this;
    this.vacancy = -1;
    key[0] = kind;
    key[1] = credential;
    this.keyLength = 2;
    if (!this.addToKey(call) || !this.addToKey(reply)) return null;
    let hash = 0;
    for (let at = 0; at < this.keyLength; at++)
      hash = ((Math.imul(hash, 0x9e3779b1) ^ (hash >>> 15)) + key[at]) | 0;
    const slot = Math.imul(hash, 0x85ebca6b) >>> 20;
    if (this.hashes[slot] !== hash) {
      this.hashes[slot] = hash;
      return null;
    }
    let at = 0;
    while (at < this.keyLength && key[at] === keys[slot * KEY_WORDS + at]) at++;
    if (at === this.keyLength) return this.repeats[slot];
    this.vacancy = slot;
    return null;
  }

  get isWorthKeeping(): boolean {
    return this.vacancy >= 0;
  }

  /** For the exchange last asked for. */
  keep(repeat: Repeat): void {
    this.keys.set(this.key, this.vacancy * KEY_WORDS);
    this.repeats[this.vacancy] = repeat;
  }

  private addToKey({ view, at: start, end, elidedAt }: XdrReader): boolean {
    if (end - start > LARGEST_BODY || (end - start) & 3 || elidedAt >= 0) return false;
    const { key } = this;
    let length = this.keyLength;
    key[length++] = end - start;
    for (let at = start; at < end; at += 4) key[length++] = view.getInt32(at, true);
    this.keyLength = length;
    return true;
  }
}
