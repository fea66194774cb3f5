// What tshark decoded in the project's captures, as scripts/record-tshark.ts keeps it.
import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { labCapture } from '../support/traces';

export interface RecordedMessage {
  frame: number;
  xid: number;
  /** 0 for a call, 1 for a reply. */
  type: number;
  program?: number;
  version?: number;
  procedure?: number;
  latencyNs?: number;
  /** In wire order: tshark's name for a field, `=`, and its bytes in hex. */
  fields?: string[];
}

function pathOf(relative: string) {
  return fileURLToPath(new URL(relative, import.meta.url));
}

export const LAB_CAPTURES = readdirSync(pathOf('../captures'))
  .filter((file) => file.endsWith('.truth.json'))
  .map((file) => file.replace('.truth.json', ''));

/** The capture that the script writes with our encoder. */
export const EVERY_PROCEDURE = 'every-procedure';

export function capturePath(name: string) {
  return name === EVERY_PROCEDURE ? pathOf(`recorded/${name}.pcap.gz`) : labCapture(name);
}

export function recordingPath(name: string) {
  return pathOf(`recorded/${name}.ndjson.gz`);
}

export function recordingOf(name: string): RecordedMessage[] {
  const lines = gunzipSync(readFileSync(recordingPath(name)))
    .toString()
    .split('\n');
  return lines.map((text) => JSON.parse(text));
}
