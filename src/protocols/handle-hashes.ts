// Short labels for handles, as other tools print them. They collide, so they are never keys.

function fourDigits(value: number): string {
  return (value & 0xffff).toString(16).toUpperCase().padStart(4, '0');
}

/** snoop's hash for NFSv2, NFSv3 and their side programs: the XOR of the 16-bit halves. */
export function snoopHash(handle: Uint8Array): string {
  let hash = 0;
  for (let at = 0; at < handle.length; at++) hash ^= at & 1 ? handle[at] : handle[at] << 8;
  return fourDigits(hash);
}

/** snoop's hash for NFSv4 handles, stateids and owners: two running sums. */
export function snoopHash4(bytes: Uint8Array): string {
  let sum = 1;
  let sumOfSums = 0;
  for (const byte of bytes) {
    sum = (sum + byte) | 0;
    sumOfSums = (sumOfSums + sum) | 0;
  }
  return fourDigits(sum ^ sumOfSums);
}

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
  return crc;
});

/** Wireshark's `nfs.fh.hash`: the CRC-32 of zlib and Ethernet. */
export function crc32(handle: Uint8Array): number {
  let crc = -1;
  for (const byte of handle) crc = CRC_TABLE[(crc ^ byte) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}
