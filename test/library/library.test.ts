import { createReadStream, readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import pcapParser from 'pcap-parser';
import { describe, expect, it } from 'vitest';
import * as browser from '../../src';
import * as node from '../../src/index.node';
import { chunked, expanded, scanned } from '../capture/support';
import { labCapture } from '../support/traces';

const PATH = labCapture('v3-metadata-storm');
const STALE = labCapture('v3-stale-handle');
const bytes = readFileSync(STALE);

async function ndjsonOf(opening) {
  const capture = await opening;
  const text = String(await buffer(capture.export('ndjson')));
  await capture.close();
  return text;
}

const expected = await ndjsonOf(node.openCapture(STALE));

it('exports the same few names under Node and in browsers', () => {
  const names = ['CaptureError', 'FilterError', 'openCapture', 'openPackets'];
  expect([Object.keys(node).sort(), Object.keys(browser).sort()]).toEqual([names, names]);
});

describe('openCapture', () => {
  it.each([
    ['bytes', () => bytes],
    ['an ArrayBuffer', () => new Uint8Array(bytes).buffer],
    ['a Blob', () => new Blob([bytes])],
    ['a list', () => [new File([bytes], 'stale.pcap.gz')]],
    ['a web stream', () => new Blob([bytes]).stream()],
    ['a Node stream', () => createReadStream(STALE)],
  ])('opens %s', async (_, input) => {
    expect(expected.trimEnd().split('\n')).toHaveLength(78);
    expect(await ndjsonOf(browser.openCapture(input()))).toBe(expected);
  });

  it('rejects what it cannot open', async () => {
    await expect(node.openCapture('missing.pcap')).rejects.toThrow(node.CaptureError);
    await expect(node.openCapture(new File(['text'], 'notes.txt'))).rejects.toThrow(
      /notes.txt seems to be a text file/,
    );
    await expect(node.openCapture([])).rejects.toThrow(node.CaptureError);
    await expect(node.openCapture(42)).rejects.toThrow(TypeError);
    await expect(browser.openCapture(STALE)).rejects.toThrow(/only under Node/);
  });

  it('keeps what was read when it is stopped', async () => {
    const stop = new AbortController();
    const onProgress = (fraction) => fraction > 0.3 && stop.abort();
    const capture = await node.openCapture(PATH, { signal: stop.signal, onProgress });
    expect(capture.info.stopped).toBe(true);
    expect(capture.count()).toBeGreaterThan(1000);
    expect(capture.count()).toBeLessThan(17_000);
    await capture.close();
  });

  it('keeps the start of a silent stream when it is stopped', async () => {
    const stop = new AbortController();
    async function* live() {
      yield expanded('v3-locks');
      stop.abort();
      await new Promise(() => {});
    }
    const { info } = await node.openCapture(live(), { signal: stop.signal });
    expect(info).toMatchObject({
      stopped: true,
      packets: (await scanned(expanded('v3-locks'))).packets.length,
    });
  });
});

describe('openPackets', () => {
  it("takes pcap-parser's events, with its link type", async () => {
    const parse = (name) => pcapParser.parse(Readable.from(chunked(expanded(name), 65_536)));
    expect(await ndjsonOf(node.openPackets(parse('v3-stale-handle')))).toBe(expected);
    // Enough packets that the parser has to wait.
    expect((await node.openPackets(parse('v3-metadata-storm'))).count()).toBe(17_366);
  });

  it("passes on pcap-parser's error", async () => {
    await expect(node.openPackets(pcapParser.parse(STALE))).rejects.toThrow(/unknown magic number/);
  });

  it('takes packets of mixed link types', async () => {
    const COOKED_HEADER_BYTES = 20;
    const packets = (await scanned(bytes)).packets.map(({ data, seconds, nanoseconds }, index) => {
      const cooked = Buffer.from(data, 'hex');
      const raw = index % 3 === 0 && cooked.readUInt16BE(0) === 0x0800;
      return {
        seconds,
        nanoseconds,
        ...(raw ? { data: cooked.subarray(COOKED_HEADER_BYTES), linkType: 101 } : { data: cooked }),
      };
    });
    expect(await ndjsonOf(node.openPackets(packets, { linkType: 276 }))).toBe(expected);
  });

  it('rejects what is not a packet', async () => {
    await expect(node.openPackets([{ data: bytes, seconds: 1.5 }])).rejects.toThrow(TypeError);
  });
});

describe('a capture', () => {
  it('answers under a filter', async () => {
    const capture = await node.openCapture(STALE);
    const filter = 'status == STALE';
    const exchanges = [];
    for await (const exchange of capture.exchanges(filter)) exchanges.push(exchange);
    expect(exchanges).toMatchObject([{ procedureName: 'READ', reply: { status: 'NFS3ERR_STALE' } }]);
    expect(capture.count(filter)).toBe(1);
    expect(capture.summary(filter).procedures).toMatchObject([{ name: 'READ', calls: 1, failures: 1 }]);
    expect(capture.files(filter)).toMatchObject([{ handle: exchanges[0].handle }]);
    expect(capture.findings(filter)[0].exchanges).toContain(exchanges[0].id);
    await capture.close();
  });

  it('throws at once for a mistake, and after it is closed', async () => {
    const capture = await node.openCapture(STALE);
    expect(() => capture.exchanges('porc == 1')).toThrow(node.FilterError);
    expect(() => capture.export('xml')).toThrow(/json, ndjson/);
    await capture.close();
    expect(() => capture.exchanges()).toThrow(/closed/);
  });
});
