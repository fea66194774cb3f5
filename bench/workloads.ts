import { createHash } from 'node:crypto';
import { closeSync, existsSync, mkdirSync, openSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { manyFiles } from './many-files';
import { multiply } from './multiply';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
const CACHE = join(tmpdir(), 'nfscope-bench');

export interface Workload {
  name: string;
  /** The version of NFS whose calls are counted and compared. */
  version: 3 | 4;
  /** Copies or files, at full size. */
  units: number;
  /** The project's files that decide its contents. */
  madeFrom: string[];
  make(units: number, write: (bytes: Uint8Array) => void): void;
}

function multiplied(name: string, version: 3 | 4, capture: string, units: number): Workload {
  const make: Workload['make'] = (copies, write) => multiply(join(ROOT, capture), copies, write);
  return { name, version, units, madeFrom: [capture, 'bench/multiply.ts'], make };
}

export const METADATA = multiplied('metadata', 3, 'samples/v3-metadata-storm.pcap.gz', 60);
export const BULK = multiplied('bulk', 3, 'samples/v3-server-reboot.pcap.gz', 360);
export const V4 = multiplied('v4', 4, 'test/captures/v41-tour.pcap.gz', 1120);
export const MANY_FILES: Workload = {
  name: 'many-files',
  version: 3,
  units: 300_000,
  madeFrom: ['bench/many-files.ts', 'test/model/client.ts'],
  make: manyFiles,
};

export function unitsAt(workload: Workload, scale: number): number {
  return Math.max(1, Math.round(workload.units * scale));
}

/** The path of a workload's capture, which is made unless an earlier run left it. */
export function captureOf(workload: Workload, units: number): string {
  const hash = createHash('sha256');
  for (const source of workload.madeFrom) hash.update(readFileSync(join(ROOT, source)));
  const path = join(CACHE, `${workload.name}-${units}-${hash.digest('hex').slice(0, 8)}.pcap`);
  if (existsSync(path)) return path;

  console.error(`making ${path}`);
  mkdirSync(CACHE, { recursive: true });
  // A run that is interrupted must not leave half a capture under the real name.
  const file = openSync(`${path}.part`, 'w');
  workload.make(units, (bytes) => writeFileSync(file, bytes));
  closeSync(file);
  renameSync(`${path}.part`, path);
  return path;
}
