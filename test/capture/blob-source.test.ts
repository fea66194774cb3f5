import { expect, test, vi } from 'vitest';
import { blobSource } from '../../src/capture/source';

test.each([2500, 3000])('a Blob of %i bytes is streamed in parts, and arrives whole', async (size) => {
  const bytes = Uint8Array.from({ length: size }, (_, at) => at % 251);
  const blob = new Blob([bytes]);
  const slice = vi.spyOn(blob, 'slice');
  const cursor = blobSource(blob, 'large.pcap', 1000).cursor();
  const read = [];
  for (;;) {
    const { buffer, count } = await cursor.read(new ArrayBuffer(700), 0);
    if (count === 0) break;
    read.push(...new Uint8Array(buffer, 0, count));
  }
  expect(read).toEqual([...bytes]);
  expect(slice.mock.calls.slice(0, 3)).toEqual([
    [0, 1000],
    [1000, 2000],
    [2000, 3000],
  ]);
});
