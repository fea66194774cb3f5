import { type ByteSource, CaptureError, type Cursor, heldRead } from '../capture';
import type { CaptureInput } from './messages';

type Address = Exclude<CaptureInput, File>;

/** A smaller file is fetched whole. A larger one stays on its server, if that gives ranges, and is read in place. */
const LARGEST_DOWNLOAD = 32e6;
const PATIENCE_MS = 1000;

function nameOf(url: string): string {
  const { pathname, host } = new URL(url);
  const name = pathname.slice(pathname.lastIndexOf('/') + 1) || host;
  try {
    return decodeURIComponent(name);
  } catch {
    return name;
  }
}

/** `same-origin` also refuses a redirect to a server that the user was not asked about. */
async function request({ url, foreign }: Address, range?: string, signal?: AbortSignal): Promise<Response> {
  const response = await fetch(url, {
    mode: foreign ? 'cors' : 'same-origin',
    credentials: 'omit',
    referrerPolicy: 'no-referrer',
    cache: 'no-store',
    headers: range ? { Range: `bytes=${range}` } : {},
    signal,
  }).catch(() => {
    const why = foreign
      ? 'cannot be reached, or does not let other sites read it (CORS)'
      : 'no longer answers';
    throw new CaptureError(`${nameOf(url)} could not be fetched: its server ${why}.`);
  });
  if (!response.ok)
    throw new CaptureError(`${nameOf(url)} could not be fetched: its server answered ${response.status}.`);
  if (range && response.status !== 206)
    throw new CaptureError(`The server of ${nameOf(url)} offers ranges, but does not give them.`);
  return response;
}

/** Reads the whole file by one request. */
function streamingCursor(address: Address, cancelled: AbortSignal): Cursor {
  const closing = new AbortController();
  // Cancelling takes effect between reads. A read that a silent server keeps waiting must be ended.
  const giveUpSoon = (): void => void setTimeout(() => closing.abort(), PATIENCE_MS);
  cancelled.addEventListener('abort', giveUpSoon, { signal: closing.signal });
  let reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
  let rest: Uint8Array = new Uint8Array(0);
  return {
    async read(buffer, offset) {
      reader ??= (await request(address, undefined, closing.signal)).body?.getReader();
      if (!reader) return { buffer, count: 0 };
      while (rest.length === 0) {
        const next = await heldRead(reader, reader.read()).catch(() => {
          if (!closing.signal.aborted) throw new Error('its server stopped sending');
        });
        if (!next?.value) return { buffer, count: 0 };
        rest = next.value;
      }
      const count = Math.min(rest.length, buffer.byteLength - offset);
      new Uint8Array(buffer).set(rest.subarray(0, count), offset);
      rest = rest.subarray(count);
      return { buffer, count };
    },
    close: () => closing.abort(),
  };
}

function rangedSource(address: Address, size: number, cancelled: AbortSignal): ByteSource {
  return {
    name: nameOf(address.url),
    size,
    async readInto(target, position) {
      const end = Math.min(size, position + target.length);
      if (end <= position) return 0;
      const response = await request(address, `${position}-${end - 1}`);
      const bytes = new Uint8Array(await response.arrayBuffer()).subarray(0, target.length);
      target.set(bytes);
      return bytes.length;
    },
    cursor: () => streamingCursor(address, cancelled),
  };
}

/** Fetches a file, or opens it where it is. `onBytes` hears of each piece of a download. */
export async function fetchInput(
  address: Address,
  signal: AbortSignal,
  onBytes: (count: number) => void,
): Promise<File | ByteSource> {
  const name = nameOf(address.url);
  const { headers, body } = await request(address, undefined, signal);
  const size = Number(headers.get('Content-Length'));
  if (
    size > LARGEST_DOWNLOAD &&
    headers.get('Accept-Ranges') === 'bytes' &&
    !headers.has('Content-Encoding')
  ) {
    await body?.cancel();
    return rangedSource(address, size, signal);
  }
  const counter = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller) {
      onBytes(chunk.length);
      controller.enqueue(chunk);
    },
  });
  const blob = await new Response(body?.pipeThrough(counter)).blob().catch(() => {
    throw new CaptureError(
      `${name} could not be fetched: the download broke off, or this browser has no room for it.`,
    );
  });
  return new File([blob], name);
}
