import { type ByteInput, blobSource, bytesSource, heldRead } from '../capture';

/** A path (under Node only), a Blob or File, bytes, or a stream of bytes. */
export type Input =
  string | Blob | Uint8Array | ArrayBuffer | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>;

const UNNAMED = 'The input';

/** Safari's streams cannot be iterated. */
async function* chunksOf(stream: ReadableStream<Uint8Array>): AsyncGenerator<Uint8Array> {
  const reader = stream.getReader();
  const read = (): Promise<ReadableStreamReadResult<Uint8Array>> => heldRead(reader, reader.read());
  try {
    for (let next = await read(); !next.done; next = await read()) yield next.value;
  } finally {
    await reader.cancel().catch(() => {});
  }
}

/** A path stays a string, for the platform to open. */
export function sourceOf(input: Input): string | ByteInput {
  if (typeof input === 'string') return input;
  if (input instanceof Blob) return blobSource(input, (input as Partial<File>).name ?? UNNAMED);
  if (input instanceof ArrayBuffer) return bytesSource(new Uint8Array(input), UNNAMED);
  if (ArrayBuffer.isView(input))
    return bytesSource(new Uint8Array(input.buffer, input.byteOffset, input.byteLength), UNNAMED);
  if (input instanceof ReadableStream) return { name: UNNAMED, chunks: chunksOf(input) };
  if (Symbol.asyncIterator in Object(input)) return { name: UNNAMED, chunks: input };
  throw new TypeError('A capture is opened from a path, a Blob, bytes or a stream of bytes.');
}
