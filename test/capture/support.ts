import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { openPacketSource } from '../../src/capture/open';
import { bytesSource } from '../../src/capture/source';
import { labCapture } from '../support/traces';

export const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url));
export const expanded = (name) => gunzipSync(readFileSync(labCapture(name)));
export const hex = (bytes) => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('hex');

/** All that a scan gives. An input is a source, or the bytes of a file. */
export async function scanned(inputs, options = {}) {
  const sources = [inputs]
    .flat()
    .map((input, index) => (input instanceof Uint8Array ? bytesSource(input, `file${index}`) : input));
  const capture = await openPacketSource(sources, options);
  const packets = [];
  const places = [];
  const report = await capture.scan({
    packet({ bytes, start, end, base, frame, seconds, nanoseconds, wireLength, linkType }) {
      packets.push({ seconds, nanoseconds, wireLength, linkType, data: hex(bytes.subarray(start, end)) });
      places.push({ frame, address: base + start });
    },
  });
  return { capture, packets, places, report, kinds: report.warnings.map(({ kind }) => kind) };
}

export async function* chunked(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

export function words(values, bigEndian = false) {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, at) => bytes[bigEndian ? 'writeUInt32BE' : 'writeUInt32LE'](value >>> 0, 4 * at));
  return bytes;
}

/** A packet as `scanned` gives it, with data that tells it from others. */
export function packetAt(seconds, nanoseconds = 0, mark = seconds) {
  return { seconds, nanoseconds, wireLength: 60, linkType: 1, data: mark.toString(16).padStart(120, 'e') };
}

export function pcapFile(packets, { bigEndian = false, magic = 0xa1b2c3d4, extra = 0 } = {}) {
  const tick = magic === 0xa1b23c4d ? 1 : 1000;
  const version = bigEndian ? 0x00020004 : 0x00040002;
  return Buffer.concat([
    words([magic, version, 0, 0, 65535, packets[0]?.linkType ?? 1], bigEndian),
    ...packets.flatMap(({ seconds, nanoseconds, wireLength, data }) => [
      words([seconds, nanoseconds / tick, data.length / 2, wireLength], bigEndian),
      Buffer.alloc(extra),
      Buffer.from(data, 'hex'),
    ]),
  ]);
}
