import { readFileSync, writeFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { labCapture } from '../../support/traces';

const PCAP_HEADER = 24;
const RECORD_HEADER = 16;
const SECONDS_APART = 600;
export const STORM_EXCHANGES = 17_366;

/** Writes the metadata storm again and again, later each time, and returns the path. Each copy opens its own connections. */
export function writeStorms(path: string, copies: number) {
  const storm = gunzipSync(readFileSync(labCapture('v3-metadata-storm')));
  writeFileSync(path, storm);
  for (let copy = 1; copy < copies; copy++) {
    for (let at = PCAP_HEADER; at < storm.length; at += RECORD_HEADER + storm.readUInt32LE(at + 8)) {
      storm.writeUInt32LE(storm.readUInt32LE(at) + SECONDS_APART, at);
    }
    writeFileSync(path, storm.subarray(PCAP_HEADER), { flag: 'a' });
  }
  return path;
}
