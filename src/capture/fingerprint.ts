export const FINGERPRINTED_BYTES = 2 ** 16;

/**
 * A 64-bit hash, in hex. It tells captures apart and is no defence against forgery; Web Crypto is not there
 * on plain http. Links and stored captures hold these values, so the arithmetic must never change.
 */
export function digest(bytes: Uint8Array): string {
  let a = 0x6a09e667;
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

/** Of a set of files, whatever their order, from the digest of each one's start and its length. */
export function fingerprintOf(files: readonly { digest: string; length: number }[]): string {
  const parts = files.map((file) => `${file.digest}:${file.length % 2 ** 32}`);
  return digest(new TextEncoder().encode(parts.sort().join()));
}
