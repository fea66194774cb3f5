import { blobSource, type ByteSource, type Cursor, cursorOf } from '../capture/source';

/** A smaller file is read to its end before rows would be worth showing. */
const LARGE_FILE_BYTES = 2 ** 22;
const FIRST_READ_BYTES = 2 ** 15;
const SMALL_READS_END = 2 ** 19;

/**
 * A large file's first reads are small, and double. The pass's code is still cold then, and a whole chunk
 * would hold the first rows back for a long time, as would the compiler threads that it sets going.
 */
export function fileSource(file: File): ByteSource {
  const source = blobSource(file, file.name);
  if (file.size < LARGE_FILE_BYTES) return source;

  function cursor(): Cursor {
    let position = 0;
    let rest: Cursor | undefined;
    return {
      async read(buffer, offset) {
        if (position >= SMALL_READS_END) {
          rest ??= cursorOf(blobSource(file.slice(position), file.name));
          return rest.read(buffer, offset);
        }
        const target = new Uint8Array(buffer, offset).subarray(0, Math.max(position, FIRST_READ_BYTES));
        const count = await source.readInto(target, position);
        position += count;
        return { buffer, count };
      },
      close: () => rest?.close(),
    };
  }
  return { ...source, cursor };
}
