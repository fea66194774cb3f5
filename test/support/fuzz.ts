// Damages real captures at random, and holds the whole engine to what it promises for any input.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { CaptureError } from '../../src/capture/capture';
import { analyze } from '../../src/findings/analysis';
import { captureOf } from '../../src/library/capture';
import { OpenCapture } from '../../src/library/open-capture';
import { EXPORT_FORMATS, exportExchanges } from '../../src/output/export';
import { filesOf } from '../../src/output/files';
import { summaryOf } from '../../src/output/summary';
import { selectionOf } from '../../src/query/selection';
import { decodeRows } from '../../src/trace/decode';
import { detailOf, explanationOf } from '../../src/trace/describe';
import { Flag } from '../../src/trace/layouts';
import { packExchange, traceOfExchange } from '../../src/trace/portable';
import { failedChecks, traceOf } from './traces';
import { zipOf } from './zip';

type Random = (below: number) => number;

const AWKWARD_WORDS = [
  0, 1, 2, 3, 4, 7, 64, 65, 255, 401, 0xffff, 0x10000, 0x7fffffff, 0x80000000, 0x80000028, 0xfffffffd,
  0xffffffff,
];
const MOST_PACKETS = 250;
/** Far more than a case of this size needs, and far less than an unchecked 32-bit length asks for. */
const MOST_ALLOCATED = 400 * 2 ** 20;

function randomFrom(seed: number): Random {
  let state = seed;
  return (below) => {
    state = (state + 0x9e3779b9) | 0;
    let value = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    value = Math.imul(value ^ (value >>> 15), 0x735a2d97);
    return ((value ^ (value >>> 15)) >>> 0) % Math.max(below, 1);
  };
}

/** A little-endian pcap or pcapng file as its header and its records. Most full-sized packets are file data, and are left out. */
function split(file: Buffer) {
  const isPcapng = file[0] === 0x0a;
  const records: Buffer[] = [];
  for (let at = isPcapng ? 0 : 24; at < file.length;) {
    const length = isPcapng ? file.readUInt32LE(at + 4) : 16 + file.readUInt32LE(at + 8);
    records.push(file.subarray(at, (at += length)));
  }
  const header = isPcapng ? Buffer.concat(records.splice(0, 2)) : file.subarray(0, 24);
  return {
    header,
    records: records.filter((_, at) =>
      records.slice(Math.max(0, at - 8), at + 1).some(({ length }) => length < 1400),
    ),
  };
}

const originals = ['../../samples/', '../captures/'].flatMap((folder) => {
  const url = new URL(folder, import.meta.url);
  const names = readdirSync(url).filter((name) => /\.pcap(ng)?\.gz$/.test(name));
  return names.sort().map((name) => split(gunzipSync(readFileSync(new URL(name, url)))));
});

function damage(bytes: Buffer, from: number, random: Random): void {
  if (bytes.length - from < 8) return;
  const at = from + random(bytes.length - from - 4);
  // XDR's words end where the packet does.
  const aligned = Math.max(from, at - ((at - bytes.length) & 3));
  const choice = random(5);
  if (choice === 0) bytes[at] ^= 1 << random(8);
  else if (choice === 1) bytes.writeUInt32BE(random(80), aligned);
  else if (choice === 2) bytes.writeUInt32BE(AWKWARD_WORDS[random(AWKWARD_WORDS.length)], aligned);
  else if (choice === 3) bytes.writeUInt32LE(AWKWARD_WORDS[random(AWKWARD_WORDS.length)], at);
  else bytes.copyWithin(aligned, from + random(bytes.length - from));
}

export function mutatedCapture(seed: number): Uint8Array {
  const random = randomFrom(seed);
  const original = originals[random(originals.length)];
  const first = random(4) === 0 ? 0 : random(original.records.length - MOST_PACKETS);
  const records = original.records.slice(first, first + MOST_PACKETS).map((record) => Buffer.from(record));
  for (let count = random(120); count > 0; count--) {
    const at = random(records.length);
    const choice = random(20);
    if (choice === 0) records.splice(at, 1);
    else if (choice === 1) records.splice(random(records.length), 0, Buffer.from(records[at]));
    else if (choice === 2) records.splice(random(records.length), 0, ...records.splice(at, 1));
    else damage(records[at], choice < 6 ? 16 : choice < 10 ? 80 : 130, random);
  }
  let file = Buffer.concat([original.header, ...records]);
  const wrapping = random(12);
  if (wrapping === 0) file = gzipSync(file, { level: 1 });
  if (wrapping === 1) file = zipOf({ 'a.pcap': file }, 1);
  if (wrapping < 4)
    for (let count = random(8); count > 0; count--)
      damage(random(3) ? file : file.subarray(0, 200), 0, random);
  return new Uint8Array(random(8) === 0 ? file.subarray(0, random(file.length)) : file);
}

async function checkRows(trace, random: Random): Promise<void> {
  const rows = Array.from({ length: trace.exchanges.length }, (_, row) => row);
  const { flags } = trace.exchanges.columns;
  for (const [row, decoded] of (await decodeRows(trace, rows, { fields: random(4) === 0 })).entries()) {
    const { call, reply } = decoded;
    const flagged = [Flag.CallMalformed, Flag.ReplyMalformed].map((flag) => (flags[row] & flag) !== 0);
    assert.deepEqual(
      [Boolean(call?.malformed), Boolean(reply?.malformed)],
      flagged,
      `row ${row}: the index and the decoder disagree on ${call?.malformed} / ${reply?.malformed}`,
    );
    const words = [
      call?.summary,
      reply?.summary,
      detailOf(trace, row, decoded),
      ...explanationOf(trace, row, decoded),
    ];
    assert.doesNotMatch(words.join('\n'), /undefined|NaN|\[object/);
    if (random(20) === 0) await decodeRows(traceOfExchange(await packExchange(trace, row, null)), [0]);
  }
}

/** Throws if the engine fails on this case. Returns how many exchanges it held. */
export async function runCase(seed: number): Promise<number> {
  const random = randomFrom(~seed);
  const allocatedBefore = process.memoryUsage().arrayBuffers;
  const trace = await traceOf(mutatedCapture(seed)).catch((error) => {
    if (!(error instanceof CaptureError)) throw error;
  });
  if (!trace) return 0;
  await checkRows(trace, random);
  const analysis = await analyze(trace);
  assert.deepEqual(failedChecks(analysis), []);
  const summary = summaryOf(selectionOf(analysis));
  assert.doesNotMatch(
    JSON.stringify([summary.findings, [...filesOf(selectionOf(analysis))]]),
    /undefined|NaN/,
  );
  const files = [...filesOf(selectionOf(analysis))].slice(0, 3);
  for (const path of files.flatMap(({ paths, formerPaths }) => paths[0] ?? formerPaths[0])) {
    const histories = await captureOf(new OpenCapture(trace)).history(path);
    assert.ok(histories.length > 0, `${path} is listed, and has no history`);
    assert.doesNotMatch(JSON.stringify(histories), /undefined|NaN/);
  }
  const format = EXPORT_FORMATS[random(EXPORT_FORMATS.length)];
  const chunks = [];
  for await (const chunk of exportExchanges(analysis, analysis.order.rows, format))
    chunks.push(Buffer.from(chunk));
  if (format === 'json') JSON.parse(Buffer.concat(chunks).toString());
  assert.ok(process.memoryUsage().arrayBuffers - allocatedBefore < MOST_ALLOCATED, 'too much was allocated');
  return trace.exchanges.length;
}
