import type { XdrReader } from '../../xdr';

const SLOT_BITS = 14;
const SLOTS = 1 << SLOT_BITS;
const LARGEST_BODY = 512;
const KEY_WORDS = 4 + LARGEST_BODY / 2;

/** The JSON of a call and of its reply, from the summary on. */
interface Repeat {
  key: Int32Array;
  call: Uint8Array;
  reply: Uint8Array;
}

/**
 * Clients poll: the same call about the same file gets the same reply, over and over. This remembers the JSON of
 * the exchanges that came twice lately. One that never repeats costs only its hash.
 */
export class Repeats {
  private readonly hashes = new Int32Array(SLOTS);
  private readonly kept = new Array<Repeat | null>(SLOTS).fill(null);
  private readonly key = new Int32Array(KEY_WORDS);
  private keyLength = 0;
  /** Where the exchange last asked for is to be kept; -1 unless it has come before. */
  private vacancy = -1;

  /** The readers are at the two bodies, and are left there. */
  find(kind: number, credential: number, call: XdrReader, reply: XdrReader): Repeat | null {
    const { key } = this;
    this.vacancy = -1;
    key[0] = kind;
    key[1] = credential;
    this.keyLength = 2;
    if (!this.addToKey(call) || !this.addToKey(reply)) return null;
    let hash = 0;
    for (let at = 0; at < this.keyLength; at++)
      hash = ((Math.imul(hash, 0x9e3779b1) ^ (hash >>> 15)) + key[at]) | 0;
    const slot = Math.imul(hash, 0x85ebca6b) >>> (32 - SLOT_BITS);
    const kept = this.kept[slot];
    if (kept !== null && this.isKey(kept.key)) return kept;
    if (this.hashes[slot] === hash) this.vacancy = slot;
    this.hashes[slot] = hash;
    return null;
  }

  get isWorthKeeping(): boolean {
    return this.vacancy >= 0;
  }

  /** For the exchange last asked for. */
  keep(call: Uint8Array, reply: Uint8Array): void {
    // One allocation, since each costs about as much as writing an exchange does.
    const keyBytes = this.keyLength * 4;
    const bytes = new Uint8Array(keyBytes + call.length + reply.length);
    const key = new Int32Array(bytes.buffer, 0, this.keyLength);
    key.set(this.key.subarray(0, this.keyLength));
    bytes.set(call, keyBytes);
    bytes.set(reply, keyBytes + call.length);
    const replyAt = keyBytes + call.length;
    this.kept[this.vacancy] = {
      key,
      call: bytes.subarray(keyBytes, replyAt),
      reply: bytes.subarray(replyAt),
    };
  }

  private isKey(other: Int32Array): boolean {
    const { key, keyLength } = this;
    if (other.length !== keyLength) return false;
    for (let at = 0; at < keyLength; at++) if (key[at] !== other[at]) return false;
    return true;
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
