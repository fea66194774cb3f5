import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { beforeAll, expect, it } from 'vitest';
import { parseLink } from '../../src/output/link';
import { labCapture } from '../support/traces';
import { build, cli, startCli, temporaryFolder } from './support';

const bytes = readFileSync(labCapture('v3-locks'));
const folder = temporaryFolder();
const capture = join(folder, 'odd #1 & 100%.pcap.gz');

beforeAll(() => {
  build('node', 'app');
  writeFileSync(capture, bytes);
  writeFileSync(join(folder, 'neighbour.txt'), 'not to be served');
});

async function served(files, input?) {
  const running = startCli([...files, '--port', '0', '--no-open']);
  running.child.stdin.end(input);
  const address = new URL(await running.printed('stdout', /^http:.*\n/));
  /** Unlike `fetch`, this sends the path and the Host header as they are given. */
  const get = async (path, headers = {}, method = 'GET') => {
    const [response] = await once(
      request(address.origin, { path, headers, method, agent: false }).end(),
      'response',
    );
    return { status: response.statusCode, headers: response.headers, body: await buffer(response) };
  };
  return { ...running, address, get, paths: parseLink(address.href).src ?? [] };
}

it('serves the app and each capture on loopback, until Ctrl-C', async () => {
  const { address, get, paths, child, ended, printed } = await served([
    capture,
    labCapture('v3-stale-handle'),
  ]);
  expect(address.hostname).toBe('127.0.0.1');
  expect(String((await get('/')).body)).toContain('<title>nfscope');
  expect(paths).toHaveLength(2);
  expect(await get(paths[0])).toMatchObject({
    status: 200,
    body: bytes,
    headers: { 'accept-ranges': 'bytes' },
  });
  expect((await get('/samples/v3-locks.pcap.gz')).headers['content-encoding']).not.toBe('gzip');
  await printed('stderr', /Ctrl-C/);
  child.kill('SIGINT');
  expect((await ended).status).toBe(0);
});

it('serves ranges', async () => {
  const { get, paths } = await served(['open', capture]);
  const range = (text) => get(paths[0], { range: `bytes=${text}` });
  expect(await range('10-19')).toMatchObject({
    status: 206,
    body: bytes.subarray(10, 20),
    headers: { 'content-range': `bytes 10-19/${bytes.length}` },
  });
  expect((await range('-4')).body).toEqual(bytes.subarray(-4));
  expect((await range('11000-99999999')).body).toEqual(bytes.subarray(11000));
  expect((await range('99999999-')).status).toBe(416);
  expect((await get('/', { range: 'bytes=5-2' })).status).toBe(200);
});

it('serves nothing else, to no other host name, and under a new path each time', async () => {
  const { get, paths, address } = await served([capture]);
  const [, secret] = paths[0].split('/');
  const others = [
    `/${secret}/1/x`,
    `/${secret}/0/../../neighbour.txt`,
    `/${secret.slice(1)}/0/x`,
    '/../cli.js',
    '/%2e%2e/cli.js',
    '/%',
  ];
  for (const path of others) expect((await get(path)).status, path).toBe(404);
  for (const host of ['nfscope.example', 'localhost.example'])
    for (const path of ['/', paths[0]]) expect((await get(path, { host })).status).toBe(403);
  expect((await get(paths[0], { host: `localhost:${address.port}` })).status).toBe(200);
  expect((await get(paths[0], {}, 'PUT')).status).toBe(405);
  expect((await served([capture])).paths[0]).not.toBe(paths[0]);
});

it('serves standard input, and the app alone', async () => {
  const { get, paths } = await served(['-'], bytes);
  expect((await get(paths[0])).body).toEqual(bytes);
  expect((await served([])).address.hash).toBe('');
});

it('refuses what is no capture, and a port that is taken', async () => {
  expect(await cli([join(folder, 'neighbour.txt'), '--no-open'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('a text file'),
  });
  const { address } = await served([]);
  expect(await cli(['--no-open', '--port', address.port])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('already in use'),
  });
});
