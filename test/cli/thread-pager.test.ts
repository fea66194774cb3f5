import { closeSync, openSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { multiply } from '../../bench/multiply';
import { ThreadPager } from '../../src/node/thread-pager';
import { Table } from '../../src/trace/table';
import { labCapture } from '../support/traces';
import { build, cli, CLI, ROOT, start, temporaryFolder } from './support';

vi.mock('node:os', async (original) => ({ ...(await original()), availableParallelism: () => 2 }));

/** As tshark counts them. */
const STORM_EXCHANGES = 17_366;
const COPIES = 16;
const storms = join(temporaryFolder(), 'storms.pcap');

beforeAll(() => {
  build('node');
  const file = openSync(storms, 'w');
  multiply(labCapture('v3-metadata-storm'), COPIES, (bytes) => writeFileSync(file, bytes));
  closeSync(file);
});

it('sends the thread the rows ahead, of the columns in use', () => {
  const pager = new ThreadPager(join(ROOT, 'dist/cli/touch-pages.cjs'));
  const sent = vi.spyOn(Worker.prototype, 'postMessage');
  onTestFinished(() => (pager.close(), sent.mockRestore()));
  const table = new Table({ time: Float64Array, unused: Uint32Array }, { factor: 1000 }, pager.newBuffer);
  while (table.length < 400_000) table.append();
  table.columns.time.fill(1, 0, table.length);
  pager.follow(table);
  const [parts] = sent.mock.calls[0];
  expect(parts.map((part) => [part.constructor, part.byteOffset])).toEqual([[Float64Array, 8 * 400_000]]);
});

it('counts every exchange of a capture large enough for the thread, and where no thread is permitted', async () => {
  const args = ['summary', '--json', storms];
  const usual = await cli(args);
  expect(JSON.parse(usual.stdout).capture.exchanges).toBe(COPIES * STORM_EXCHANGES);
  const permission = process.allowedNodeEnvironmentFlags.has('--permission')
    ? '--permission'
    : '--experimental-permission';
  const confined = await start(process.execPath, [permission, '--allow-fs-read=*', CLI, ...args]).ended;
  expect(confined).toMatchObject({ status: 0, stdout: usual.stdout });
});
