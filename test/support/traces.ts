import { existsSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { openPacketSource } from '../../src/capture/open';
import { bytesSource } from '../../src/capture/source';
import { CHECK_FAILED } from '../../src/findings/report';
import { indexCapture } from '../../src/trace/index-capture';

export async function traceOf(bytes, options = {}, name = 'test.pcap') {
  return indexCapture(
    await openPacketSource([bytesSource(bytes, name)], { chunkBytes: options.chunkBytes }),
    options,
  );
}

export function traceOfFile(path, options = {}) {
  return traceOf(readFileSync(path), options, basename(path));
}

/** The path of one of the project's own captures, such as `v3-tcp-tour`. */
export function labCapture(name) {
  const path = ['../../samples', '../captures']
    .flatMap((folder) => ['pcap', 'pcapng'].map((format) => `${folder}/${name}.${format}.gz`))
    .map((relative) => fileURLToPath(new URL(relative, import.meta.url)))
    .find(existsSync);
  if (!path) throw new Error(`no capture is called ${name}`);
  return path;
}

export function labTrace(name, options = {}) {
  return traceOfFile(labCapture(name), options);
}

/** What the rules that threw had to say. The engine turns that into findings, which a test must not take for health. */
export function failedChecks({ findings }) {
  return findings.filter(({ rule }) => rule === CHECK_FAILED).map(({ detail }) => detail);
}
