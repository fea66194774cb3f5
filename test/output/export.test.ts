import { readFileSync } from 'node:fs';
import Ajv from 'ajv';
import { describe, expect, it, vi } from 'vitest';
import { EXPORT_FORMATS, exportExchanges } from '../../src/output/export';
import { reorderedBatchesOf } from '../../src/output/reordered-batches';
import { nfs3 } from '../../src/protocols/nfs3';
import { readMessages } from '../../src/trace/read-messages';
import { Scenario } from '../support/scenario';
import { analysisOf, exported, exportedExchanges, exportedLines, LAB_CAPTURES, labAnalysis } from './support';

const read = (path) => readFileSync(new URL(path, import.meta.url), 'utf8');
// The schema that ships allows new members. Here it must name every one that we write.
const schema = JSON.parse(read('../../schema/export.schema.json'), (_, node) =>
  node?.type === 'object' && node.properties ? { ...node, additionalProperties: false } : node,
);
const validate = new Ajv({ allowUnionTypes: true }).compile(schema);
const tour = await labAnalysis('v3-tcp-tour');

/** Fails if a member of `kept` is gone or has another value. Wording may change. */
function expectToKeep(now, kept) {
  const withoutWording = JSON.parse(
    JSON.stringify(kept, (name, value) => (name === 'malformed' ? undefined : value)),
  );
  expect(now).toMatchObject(withoutWording);
}

describe('JSON', () => {
  it.each(LAB_CAPTURES)('of %s follows the schema, and holds each exchange once', async (name) => {
    const analysis = await labAnalysis(name);
    const document = JSON.parse(await exported(analysis, 'json'));
    validate(document);
    expect(validate.errors).toBeNull();
    const exchanges = document.conversations.flatMap((conversation) => conversation.exchanges);
    expect(new Set(exchanges.map(({ id }) => id)).size).toBe(analysis.trace.exchanges.length);
    for (const { client, exchanges: own } of document.conversations)
      expect(own.every((exchange) => exchange.client.port === client.port)).toBe(true);
  });

  it('still holds all that the first release wrote', async () => {
    const kept = JSON.parse(read('fixtures/export-1.json'));
    expect(validate(kept)).toBe(true);
    expectToKeep(JSON.parse(await exported(tour, 'json', 'frame in {415 1044 1068}')), kept);
  });

  it('gives a WRITE as tshark decodes it, with the status beside the result', async () => {
    const [write] = await exportedExchanges(tour, 'frame == 415');
    expect(write).toMatchObject({
      id: '415.5e21e903',
      procedureName: 'WRITE',
      handle: '01000101010000000e00000000580faf',
      path: '/srv/export/big.dat',
      call: { args: { offset: '262144', count: 37856, stable: 'UNSTABLE', data: { length: 37856 } } },
      reply: { rpcStatus: 'SUCCESS', status: 'NFS3_OK', statusCode: 0, result: { verf: '92ab2aa5e011391a' } },
    });
    expect(write.reply.result).not.toHaveProperty('status');
  });

  it('marks COMPOUNDs, callbacks, encryption and cut messages', async () => {
    const first = async (name, filter) => (await exportedExchanges(await labAnalysis(name), filter))[0];
    expect(await first('v41-tour', 'proc == WRITE')).toMatchObject({
      procedureName: 'COMPOUND',
      operation: 'WRITE',
      ops: expect.arrayContaining(['SEQUENCE', 'PUTFH', 'WRITE']),
    });
    expect(await first('v41-tour', 'op == CB_RECALL')).toMatchObject({
      callback: true,
      client: { port: 2049 },
    });
    expect((await first('v3-krb5', 'encrypted')).call).toMatchObject({ encrypted: true, args: null });
    const { call } = await first('v3-midstream-snaplen', 'proc == WRITE && incomplete');
    expect([call.incomplete, call.malformed]).toEqual([true, undefined]);
  });

  it('is a whole document when nothing matches', async () => {
    expect(JSON.parse(await exported(tour, 'json', 'xid == 1')).conversations).toEqual([]);
    expect(await exported(tour, 'ndjson', 'xid == 1')).toHaveLength(0);
  });

  it('reads interleaved conversations a window at a time', async () => {
    const scenario = new Scenario();
    const clients = Array.from({ length: 50 }, () => scenario.connect(nfs3));
    for (let round = 0; round < 200; round++) {
      for (const client of clients) {
        const call = client.call('GETATTR', { object: round.toString(16).padStart(8, '0') });
        if (round % 7) call.reply({ status: 'NFS3ERR_STALE' });
      }
    }
    const bytes = scenario.pcap();
    const { trace } = await analysisOf(bytes);
    const rows = Uint32Array.from({ length: 10_000 }, (_, at) => (at % 200) * 50 + Math.floor(at / 200));
    const spell = ({ row, call, reply }) =>
      JSON.stringify([row, call, reply], (name, value) => (name === 'bytes' ? value.join() : value));
    const expected = (await readMessages(trace, rows)).map(spell);
    for (const [windowBytes, passes] of [
      [undefined, 1],
      [700_000, 3],
    ]) {
      const reads = vi.spyOn(trace.source, 'read');
      const found = [];
      for await (const batch of reorderedBatchesOf(trace, rows, {}, windowBytes))
        found.push(...batch.map(spell));
      expect(found).toEqual(expected);
      expect(reads.mock.calls.reduce((sum, [, length]) => sum + length, 0)).toBeLessThan(
        bytes.length * passes,
      );
      reads.mockRestore();
    }
  });
});

describe('CSV', () => {
  it('has no live formula and no line break in a cell', async () => {
    const names = ['=1+1', '+a', '-a', '@a', ' =a', 'a;=1', 'two\nlines', 'a,"b"', '\t=a', 'plain'];
    const scenario = new Scenario();
    const nfs = scenario.connect(nfs3);
    for (const name of names) nfs.call('LOOKUP', { what: { dir: '01020304', name } });
    const [heading, ...rows] = (await exportedLines(await analysisOf(scenario.pcap()), 'csv')).map((line) =>
      [...`${line},`.matchAll(/(?:"((?:[^"]|"")*)"|([^,"]*)),/gy)].map(
        ([, quoted, bare]) => bare ?? quoted.replaceAll('""', '"'),
      ),
    );
    expect(rows.map((row) => row.length)).toEqual(names.map(() => heading.length));
    expect(rows.map((row) => row[heading.indexOf('name')])).toEqual([
      "'=1+1",
      "'+a",
      "'-a",
      "'@a",
      "' =a",
      "a;'=1",
      'two\\nlines',
      'a,"b"',
      '\\t=a',
      'plain',
    ]);
  });

  it('keeps the columns of the first release in their places', async () => {
    const now = await exportedLines(tour, 'csv', 'frame in {415 1044 1068}');
    const kept = read('fixtures/export-1.csv').trimEnd().split('\n');
    expect(now.map((line, at) => line.slice(0, kept[at].length))).toEqual(kept);
  });
});

describe('every format', () => {
  it.each(EXPORT_FORMATS)('%s reports rising progress, and throws when it is cancelled', async (format) => {
    const fractions = [];
    await exported(tour, format, '', { onProgress: (fraction) => fractions.push(fraction) });
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect(fractions.at(-1)).toBe(1);
    await expect(
      exported(tour, format, '', { signal: AbortSignal.abort(new Error('enough')) }),
    ).rejects.toThrow('enough');
  });

  it('comes in chunks, and can be left early', async () => {
    const storm = await labAnalysis('v3-metadata-storm');
    for (const format of ['ndjson', 'pcap']) {
      const chunks = exportExchanges(storm, storm.order.rows, format);
      expect((await chunks.next()).value.length).toBeLessThan(5 * 2 ** 20);
      expect((await chunks.return()).done).toBe(true);
    }
  });
});
