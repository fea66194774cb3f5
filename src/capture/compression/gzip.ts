import {
  Z_BUF_ERROR,
  Z_NO_FLUSH,
  Z_OK,
  Z_STREAM_END,
  zlibInflate,
  zlibInflateInit2,
  zlibInflateReset,
  ZStream,
} from 'pako';
import type { Window } from '../window';
import { CutOff, hasMore } from './input';

/** zlib's way to ask for a gzip header and the largest window. */
const GZIP_WINDOW_BITS = 16 + 15;
/** The first chunk is small, as it may be all that is read of a file in an archive. */
const FIRST_CHUNK_BYTES = 2 ** 16;
const CHUNK_BYTES = 2 ** 20;

/**
 * The platform's DecompressionStream stops after one member and drops its output on an error. zlib's own
 * interface does neither, and fills one reused buffer.
 */
export async function* expandGzip(input: Window): AsyncGenerator<Uint8Array> {
  const stream = new ZStream();
  zlibInflateInit2(stream, GZIP_WINDOW_BITS);
  let failure: Error | null = null;
  let ended = false;
  for (stream.output = new Uint8Array(FIRST_CHUNK_BYTES); !ended && !failure;) {
    stream.next_out = 0;
    stream.avail_out = stream.output.length;
    while (stream.avail_out > 0 && !ended && !failure) {
      await input.fetch(1);
      stream.input = input.bytes;
      stream.next_in = input.at;
      stream.avail_in = input.end - input.at;
      const status = zlibInflate(stream, Z_NO_FLUSH);
      input.at = stream.next_in;
      if (status === Z_STREAM_END) {
        ended = !(await hasMore(input));
        zlibInflateReset(stream);
      } else if (status !== Z_OK) {
        failure = status === Z_BUF_ERROR ? new CutOff() : new Error(stream.msg);
      }
    }
    yield stream.output.subarray(0, stream.next_out);
    if (!ended && stream.output.length < CHUNK_BYTES) stream.output = new Uint8Array(CHUNK_BYTES);
  }
  if (failure) throw failure;
}
