/**
 * A 64-bit hash, in hex. It tells captures apart and is no defence against forgery; Web Crypto is not there
 * on plain http. Links and stored captures hold these values, so the arithmetic must never change.
 */
export function digest(bytes: Uint8Array, seed = 0): string {
  let a = 0x6a09e667 ^ seed;
  let b = 0x3c6ef372 ^ bytes.length;
  for (let at = 0; at < bytes.length; at++) {
    a = Math.imul(a ^ bytes[at], 0x85ebca6b);
    a ^= a >>> 15;
    b = Math.imul(b + a, 0xc2b2ae35);
    b ^= b >>> 13;
  }
  const hex = (word: number): string => (word >>> 0).toString(16).padStart(8, '0');
  return hex(b) + hex(Math.imul(a ^ (b >>> 7), 0x9e3779b1));
}

/** Of a set of files, whatever their order. */
export function combineDigests(digests: readonly string[]): string {
  return digests.length === 1 ? digests[0] : digest(new TextEncoder().encode(digests.toSorted().join()));
}
