const waiting = new Set<object>();

/**
 * Awaits a read from a stream, and holds on to its reader meanwhile. Chromium does not: a collection of garbage
 * would take a Blob's reader, with its promise and all that awaits it, and the capture would never finish loading.
 */
export async function heldRead<T>(reader: object, read: Promise<T>): Promise<T> {
  waiting.add(reader);
  try {
    return await read;
  } finally {
    waiting.delete(reader);
  }
}
