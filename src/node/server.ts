import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { pipeline } from 'node:stream/promises';
import sirv from 'sirv';
import { type ByteSource, readAt } from '../capture';

const LOOPBACK = '127.0.0.1';
/** Any other name is a site that had its own name resolve to this machine. The port differs through a tunnel. */
const LOCAL_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;
const CHUNK_BYTES = 2 ** 20;
const HEADERS = new Map([
  ['Cross-Origin-Resource-Policy', 'same-origin'],
  ['Referrer-Policy', 'no-referrer'],
  ['X-Content-Type-Options', 'nosniff'],
  ['X-Frame-Options', 'DENY'],
]);

export interface LocalServer {
  server: Server;
  origin: string;
  /** Of each capture, in the order given. */
  paths: string[];
}

/** Serves the app in `appFolder` and the captures, and nothing else, to this machine alone. */
export async function serve(
  appFolder: string,
  captures: readonly ByteSource[],
  port: number,
): Promise<LocalServer> {
  // Other users of this machine can reach the port, but cannot guess the path.
  const secret = randomBytes(16).toString('base64url');
  const paths = captures.map(({ name }, index) => `/${secret}/${index}/${encodeURIComponent(name)}`);
  const app = sirv(appFolder, { etag: true, maxAge: 0, setHeaders: keepCompressed });

  const server = createServer((request, response) => {
    response.setHeaders(HEADERS);
    if (!LOCAL_HOST.test(request.headers.host ?? ''))
      return refuse(response, 403, 'This server answers only as localhost.');
    if (request.method !== 'GET' && request.method !== 'HEAD')
      return refuse(response.setHeader('Allow', 'GET, HEAD'), 405, 'Only GET and HEAD are served.');
    const [, given, index] = /^\/([\w-]+)\/(\d+)\/[^/]*$/.exec(request.url ?? '') ?? [];
    const capture = given === secret ? captures.at(Number(index)) : undefined;
    if (capture) return void sendCapture(capture, request, response).catch(() => response.destroy());
    // The app needs no ranges, and sirv throws on some.
    delete request.headers.range;
    app(request, response, () => refuse(response, 404, 'Not found.'));
  });
  await once(server.listen(port, LOOPBACK), 'listening');
  return { server, origin: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}`, paths };
}

/** sirv would have the browser expand a gzipped sample. */
function keepCompressed(response: ServerResponse, path: string): void {
  if (path.endsWith('.gz'))
    response.setHeader('Content-Encoding', 'identity').setHeader('Content-Type', 'application/gzip');
}

function refuse(response: ServerResponse, status: number, reason: string): void {
  response.writeHead(status, { 'Content-Type': 'text/plain; charset=utf-8' }).end(`${reason}\n`);
}

/** The start and the end of a single range, or null for a header that may be ignored. */
function rangeOf(header: string | undefined, size: number): [number, number] | null {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/.exec(header ?? '') ?? [];
  if (!first) return last ? [Math.max(0, size - Number(last)), size] : null;
  return [Number(first), last ? Math.min(size, Number(last) + 1) : size];
}

async function sendCapture(
  capture: ByteSource,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const size = capture.size ?? 0;
  const range = rangeOf(request.headers.range, size);
  const [start, end] = range ?? [0, size];
  if (range && start >= end)
    return refuse(
      response.setHeader('Content-Range', `bytes */${size}`),
      416,
      'The range is outside the file.',
    );
  response.writeHead(range ? 206 : 200, {
    'Content-Type': 'application/octet-stream',
    'Content-Length': end - start,
    'Accept-Ranges': 'bytes',
    'Cache-Control': 'no-store',
    ...(range && { 'Content-Range': `bytes ${start}-${end - 1}/${size}` }),
  });
  if (request.method === 'HEAD') return void response.end();
  await pipeline(async function* () {
    for (let at = start; at < end; at += CHUNK_BYTES) {
      const length = Math.min(CHUNK_BYTES, end - at);
      const chunk = await readAt(capture, at, length);
      if (chunk.length < length) throw new Error('the file has shrunk');
      yield chunk;
    }
  }, response);
}
