import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';

const FILE_HEADER = 24;
const RECORD_HEADER = 16;
const ETHERNET_HEADER = 14;
const IPV4 = 0x0800;

/**
 * Replays a gzipped, little-endian Ethernet pcap many times over. Each copy follows the last in time, and has
 * hosts of its own, so that its XIDs and sequence numbers are new. Checksums are not corrected.
 */
export function multiply(path: string, copies: number, write: (bytes: Uint8Array) => void): void {
  const file = gunzipSync(readFileSync(path));
  if (file.readUInt16LE(2) !== 0xa1b2 || file.readUInt32LE(20) !== 1) {
    throw new Error(`${path} is not a little-endian Ethernet pcap`);
  }
  const packets: { at: number; seconds: number; addresses: number[] }[] = [];
  for (let at = FILE_HEADER; at < file.length; at += RECORD_HEADER + file.readUInt32LE(at + 8)) {
    const ip = at + RECORD_HEADER + ETHERNET_HEADER;
    const addresses = file.readUInt16BE(ip - 2) === IPV4 ? [ip + 12, ip + 16] : [];
    packets.push({ at, seconds: file.readUInt32LE(at), addresses });
  }
  const period = packets[packets.length - 1].seconds - packets[0].seconds + 1;

  write(file.subarray(0, FILE_HEADER));
  for (let copy = 0; copy < copies; copy++) {
    for (const { at, seconds, addresses } of packets) {
      file.writeUInt32LE(seconds + copy * period, at);
      // 10.H.L.x, where H and L count the copies and x is the host's own last byte.
      for (const address of addresses) file.writeUIntBE((10 << 16) | copy, address, 3);
    }
    write(file.subarray(FILE_HEADER));
  }
}

/** A filter for the exchanges of one copy, counted from 0. */
export function filterForCopy(copy: number): string {
  return `server == 10.${copy >> 8}.${copy & 0xff}.0/24`;
}
