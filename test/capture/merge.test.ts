import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { openPacketSource } from '../../src/capture/open';
import { bytesSource } from '../../src/capture/source';
import { hex, packetAt, pcapFile, scanned } from './support';

it('merges by time, and gives the same frames whatever the order and the names of the files', async () => {
  const timesOfFiles = fc.array(fc.array(fc.nat(12), { maxLength: 12 }), { minLength: 1, maxLength: 9 });
  await fc.assert(
    fc.asyncProperty(timesOfFiles, async (times) => {
      let mark = 0;
      const contents = times.map((list) =>
        list.toSorted((a, b) => a - b).map((time) => packetAt(time >> 1, (time & 1) * 1000, mark++)),
      );
      const files = contents.map((packets, index) =>
        index % 3 ? pcapFile(packets) : gzipSync(pcapFile(packets)),
      );
      const merged = await scanned(files, { chunkBytes: 100 });
      const reversed = await scanned(files.toReversed());

      const order = merged.packets.map(({ seconds, nanoseconds }) => seconds * 1e9 + nanoseconds);
      expect(order).toEqual(order.toSorted((a, b) => a - b));
      expect(merged.places.map(({ frame }) => frame)).toEqual(contents.flat().map((_, index) => index + 1));
      for (const packets of contents)
        expect(merged.packets.filter(({ data }) => packets.some((own) => own.data === data))).toEqual(
          packets,
        );
      for (const [index, { address }] of merged.places.entries())
        expect(hex(await merged.capture.read(address, 60))).toBe(merged.packets[index].data);
      expect(reversed.packets).toEqual(merged.packets);
      expect(reversed.capture.fingerprint).toBe(merged.capture.fingerprint);
    }),
    { seed: 2049, numRuns: 60 },
  );
});

it('keeps a ring in order where one file ends at the time that the next begins', async () => {
  const ring = [0, 1, 2].map((file) => [packetAt(file, 0, 2 * file), packetAt(file + 1, 0, 2 * file + 1)]);
  expect((await scanned([ring[2], ring[0], ring[1]].map((packets) => pcapFile(packets)))).packets).toEqual(
    ring.flat(),
  );
});

it('reads a ring of thousands of files one at a time', async () => {
  let open = 0;
  let most = 0;
  const sources = Array.from({ length: 3000 }, (_, index) => {
    const source = bytesSource(pcapFile([packetAt(2 * index), packetAt(2 * index + 1)]), `ring${index}`);
    const cursor = () => {
      let position = 0;
      most = Math.max(most, ++open);
      const read = async (buffer, offset) => {
        const count = await source.readInto(new Uint8Array(buffer, offset), position);
        position += count;
        return { buffer, count };
      };
      return { read, close: () => open-- };
    };
    return { ...source, cursor };
  });
  const capture = await openPacketSource(sources.reverse());
  expect((await capture.scan({ packet() {} })).packets).toBe(6000);
  expect([most, open]).toEqual([1, 0]);
});

it('leaves out a file that is no capture, with a warning', async () => {
  const { packets, report } = await scanned([Buffer.alloc(0), pcapFile([packetAt(1)])]);
  expect(packets).toHaveLength(1);
  expect(report.warnings).toEqual([{ kind: 'skipped', message: expect.stringMatching(/^file0 is empty/) }]);
});
