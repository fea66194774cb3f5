import { expect, test } from 'vitest';
import { cursorOf } from '../../src/capture/source';
import { fileSource } from '../../src/worker/file-source';

test.each([1000, 2 ** 20])(
  'a large file is read whole and in order, into a buffer of %i bytes',
  async (room) => {
    const bytes = Buffer.from(Uint32Array.from({ length: 2 ** 20 + 3 }, (_, at) => at).buffer);
    const cursor = cursorOf(fileSource(new File([bytes], 'large.pcap')));
    const parts = [];
    let buffer = new ArrayBuffer(room);
    for (let count = -1; count !== 0;) {
      ({ buffer, count } = await cursor.read(buffer, 7));
      parts.push(Buffer.from(buffer.slice(7, 7 + count)));
    }
    cursor.close();
    expect(parts[0].length).toBeLessThanOrEqual(2 ** 15);
    expect(Buffer.concat(parts).equals(bytes)).toBe(true);
  },
);
