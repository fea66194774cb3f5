import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import sirv from 'sirv';
import { chooseFiles, expect, matchCount, test } from './support/app';
import { STORM_EXCHANGES, writeStorms } from './support/big';
import { launchOptions } from './support/chromium';
import { serveApp } from './support/server';

const options = launchOptions();
test.use({ launchOptions: { ...options, args: [...options.args, '--js-flags=--expose-gc'] } });

let folder;
test.beforeAll(() => (folder = mkdtempSync(join(tmpdir(), 'nfscope-'))));
test.afterAll(() => rmSync(folder, { recursive: true }));

const countOf = (copies) => `${(copies * STORM_EXCHANGES).toLocaleString('en')} exchanges`;

/** Opens the app with a worker that collects its garbage whenever it waits. */
async function openWithCollections(page, url) {
  const started = page.waitForEvent('worker');
  await page.goto(url);
  await (await started).evaluate(() => setInterval(() => gc({ type: 'major', execution: 'async' }), 1));
}

test('a file is read to its end, whenever the garbage is collected', async ({ page }) => {
  await openWithCollections(page, './');
  await chooseFiles(page, writeStorms(join(folder, 'chosen.pcap'), 6));
  await expect(matchCount(page)).toHaveText(countOf(6));
});

for (const [how, copies] of [
  ['downloaded', 2],
  ['read in place', 6],
]) {
  test(`so is a capture that is ${how}`, async ({ page }) => {
    writeStorms(join(folder, 'served.pcap'), copies);
    const files = sirv(folder, { dev: true });
    const server = await serveApp('/', (request, response) =>
      files(request, response.setHeader('Accept-Ranges', 'bytes')),
    );
    await openWithCollections(page, server.url);
    await page.goto(`${server.url}#v=1&src=served.pcap`);
    await expect(matchCount(page)).toHaveText(countOf(copies));
    await server.close();
  });
}
