import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { CaptureError } from '../../src/capture/capture';
import { bytesSource } from '../../src/capture/source';
import { expanded, fixture, packetAt, pcapFile, scanned } from './support';

const FORMATS = [
  ['pcap', expanded('v3-locks')],
  ['pcapng', gunzipSync(fixture('locks.pcapng.gz'))],
  ['snoop', gunzipSync(fixture('locks.snoop.gz'))],
];
const SEEDED = { seed: 2049, numRuns: 40, endOnFailure: true };
/** More than any format's bytes around a packet. */
const FRAMING = 40;

describe.each(FORMATS)('%s', async (_, bytes) => {
  const whole = await scanned(bytes);
  const spans = whole.places.map(({ address }, index) => [
    address,
    address + whole.packets[index].data.length / 2,
  ]);
  const somewhere = fc.integer({ min: spans[3][0], max: spans.at(-4)[0] });

  it('gives all that came before a cut, and a warning', async () => {
    await fc.assert(
      fc.asyncProperty(fc.nat(spans.length - 1), async (index) => {
        const { packets, kinds } = await scanned(bytes.subarray(0, spans[index][1] - 1));
        expect(packets).toEqual(whole.packets.slice(0, index));
        expect(kinds).toEqual(['cut-off']);
      }),
      SEEDED,
    );
  });

  it('warns of a header that is cut off', async () => {
    const { report } = await scanned(bytes.subarray(0, 14));
    expect(report.warnings[0].message).toMatch(/cut off in the middle of its header/);
  });

  it('goes on after a stretch that was overwritten, and loses only the packets there', async () => {
    const length = { minLength: 600, maxLength: 1500 };
    const garbage = fc.oneof(
      fc.uint8Array(length),
      fc.constant(new Uint8Array(900)),
      fc.constant(new Uint8Array(900).fill(255)),
    );
    await fc.assert(
      fc.asyncProperty(somewhere, garbage, fc.constantFrom(50, 2 ** 20), async (at, noise, chunkBytes) => {
        const damaged = Buffer.from(bytes);
        damaged.set(noise.subarray(0, bytes.length - at), at);
        const { packets, kinds } = await scanned(damaged, { chunkBytes });
        const before = whole.packets.filter((_, index) => spans[index][1] + FRAMING < at);
        const after = whole.packets.filter((_, index) => spans[index][0] - FRAMING > at + noise.length);
        expect(packets.slice(0, before.length)).toEqual(before);
        expect(packets.slice(packets.length - after.length)).toEqual(after);
        expect(packets.length).toBeLessThanOrEqual(before.length + after.length + 3);
        // Inside one large packet it cannot be seen.
        if (packets.length < whole.packets.length) expect(kinds).toEqual(['corrupt']);
      }),
      SEEDED,
    );
  });

  it('goes on after bytes that went missing', async () => {
    await fc.assert(
      fc.asyncProperty(somewhere, fc.integer({ min: 1, max: 100 }), async (at, missing) => {
        const { packets } = await scanned(
          Buffer.concat([bytes.subarray(0, at), bytes.subarray(at + missing)]),
        );
        expect(packets.length).toBeGreaterThanOrEqual(whole.packets.length - 5);
        expect(packets.at(-1)).toEqual(whole.packets.at(-1));
      }),
      { ...SEEDED, numRuns: 150 },
    );
  });
});

it('finds its way again just after a packet whose time is corrupt', async () => {
  const packets = Array.from({ length: 12 }, (_, index) => packetAt(index === 3 ? 4e9 : 1.7e9 + index));
  const bytes = pcapFile(packets);
  const recordAt = (index) => 24 + index * 76;
  bytes.fill(0xff, recordAt(5), recordAt(6));
  bytes.writeUInt32LE(4e9, recordAt(4));
  expect((await scanned(bytes)).packets.slice(-6)).toEqual(packets.slice(-6));
});

it('keeps what was read when the source fails, but a later scan fails with it', async () => {
  const source = bytesSource(expanded('v3-stale-handle'), 'trace');
  const readInto = (target, at) =>
    at < 200_000 ? source.readInto(target, at) : Promise.reject(new Error('unplugged'));
  const { capture, packets, report } = await scanned({ ...source, readInto }, { chunkBytes: 10_000 });
  expect(packets.length).toBeGreaterThan(100);
  expect(report.warnings).toEqual([
    { kind: 'cut-off', message: expect.stringContaining('Cannot read trace: unplugged') },
  ]);
  await expect(capture.scan({ packet() {} })).rejects.toThrow(CaptureError);
});

const WRAPPED = [
  'stale.pcap.bz2',
  'stale.pcap.zst',
  'stale.pcap.lz4',
  'locks.zip64.zip',
  'locks.streamed.zip',
];

it.each([
  ...FORMATS,
  ...WRAPPED.map((name) => [name, fixture(name)]),
  ['tar', gunzipSync(fixture('locks.pax.tar.gz'))],
])('never fails on mutated %s but with a message for the user', async (_, bytes) => {
  // Headers and directories are at the two ends.
  const place = fc.oneof(
    fc.nat(200),
    fc.nat(bytes.length - 1),
    fc.integer({ min: bytes.length - 200, max: bytes.length - 1 }),
  );
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(place, fc.nat(255)), { minLength: 1, maxLength: 6 }),
      async (changes) => {
        const mutated = Buffer.from(bytes);
        for (const [at, value] of changes) mutated[at] = value;
        const outcome = await scanned(mutated).catch((error) => error);
        if (outcome instanceof Error) expect(outcome).toBeInstanceOf(CaptureError);
        else
          expect(outcome.packets.every(({ data, wireLength }) => data.length / 2 <= wireLength)).toBe(true);
      },
    ),
    SEEDED,
  );
});
