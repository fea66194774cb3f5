import { existsSync } from 'node:fs';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import sirv from 'sirv';

export const DIST = fileURLToPath(new URL('../../../dist', import.meta.url));

/** Answers on a free loopback port. `url` ends in a slash. */
export async function listen(listener: RequestListener) {
  const server = createServer(listener);
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    close() {
      server.closeAllConnections();
      return new Promise((resolve) => server.close(resolve));
    },
  };
}

/** Serves the built site under `base`, and nothing outside it but what `otherwise` answers. */
export async function serveApp(
  base = '/',
  otherwise: RequestListener = (_, response) => response.writeHead(404).end(),
) {
  const folder = join(DIST, 'app');
  if (!existsSync(join(folder, 'index.html'))) throw new Error('Build the app first: npm run build');
  const files = sirv(folder, { dev: true });
  const server = await listen((request, response) => {
    const { url = '' } = request;
    if (!url.startsWith(base)) return otherwise(request, response);
    request.url = url.slice(base.length - 1);
    files(request, response, () => otherwise(request, response));
  });
  return { ...server, url: new URL(base, server.url).href };
}
