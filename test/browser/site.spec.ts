import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import {
  chooseFiles,
  dropFiles,
  exchangeRows,
  expect,
  expectAccessible,
  exportFile,
  filterBox,
  openCapture,
  showView,
  test,
  whenReady,
} from './support/app';
import { DIST, serveApp } from './support/server';
import { selectGuardedCreate, TOUR } from './support/tour';

/** Opens a sample, reads its findings, visits every view and exports. Returns the addresses asked for on the way. */
async function journey(page, address) {
  const requests = [];
  page.context().on('request', (request) => requests.push(request.url()));
  await page.goto(address);
  await page.getByRole('button', { name: 'A stale handle' }).click();
  await whenReady(page);
  await expect(page.getByRole('tabpanel', { name: 'Overview' })).toContainText(
    /stale handle.*results\.csv/is,
  );
  for (const view of ['Timeline', 'Latency', 'Files', 'Exchanges'] as const) {
    await showView(page, view);
    await expect(page.getByRole('tabpanel', { name: view })).toContainText(/NULL|results\.csv|GETATTR/);
  }
  await page.reload();
  await expect(exchangeRows(page).first()).toBeVisible();
  expect((await exportFile(page, 'Everything', 'snoop text')).bytes.toString()).toContain(
    'Stale NFS file handle',
  );
  return requests.filter((url) => !/^(blob|data):/.test(url));
}

test('the site works under a sub-path, and asks for nothing outside it', async ({ page }) => {
  const server = await serveApp('/tools/storage/nfscope/');
  const requests = await journey(page, server.url);
  expect(requests.length).toBeGreaterThan(3);
  expect(requests.filter((url) => !url.startsWith(server.url))).toEqual([]);
  await server.close();
});

test('the single file works from a file: address with no network', async ({ page, context }) => {
  await context.setOffline(true);
  const address = pathToFileURL(join(DIST, 'nfscope.html')).href;
  expect(new Set((await journey(page, address)).map((url) => url.split('#')[0]))).toEqual(new Set([address]));
  await dropFiles(page, TOUR);
  await expect(page.getByRole('heading', { level: 1 })).toContainText('v3-tcp-tour');
  await whenReady(page);
  await selectGuardedCreate(page);
});

test('the policy lets no inline script run, in the site or in the single file', async ({
  browser,
  appUrl,
}) => {
  for (const address of [appUrl, pathToFileURL(join(DIST, 'nfscope.html')).href]) {
    const page = await browser.newPage();
    await page.goto(address);
    const policy = await page.locator('meta[http-equiv=Content-Security-Policy]').getAttribute('content');
    expect(policy).toContain("default-src 'none'");
    expect(policy).not.toMatch(/unsafe|\*/);
    await page.evaluate(() =>
      document.head.append(
        Object.assign(document.createElement('script'), { text: 'document.title = "ran"' }),
      ),
    );
    expect(await page.title()).not.toBe('ran');
    await page.close();
  }
});

test('the start page needs at most 200 kB of gzipped JavaScript', () => {
  const read = (path) => readFileSync(join(DIST, 'app', path));
  const scripts = [
    ...read('index.html')
      .toString()
      .matchAll(/"([^"]+\.js)"/g),
  ].map(([, path]) => gzipSync(read(path)).length);
  expect(scripts).not.toEqual([]);
  expect(scripts.reduce((sum, size) => sum + size)).toBeLessThan(200_000);
});

test('a workbench that cannot be fetched says why, and comes with a reload', async ({ page }) => {
  await page.route('**/Workbench-*.js', (route) => route.abort());
  await page.goto('./');
  await chooseFiles(page, TOUR);
  await expect(page.getByRole('alert')).toContainText('could not be fetched');
  await page.unrouteAll();
  await page.getByRole('button', { name: 'Reload the page' }).click();
  await openCapture(page, TOUR);
  await selectGuardedCreate(page);
});

test('the start page, the table, the detail pane and the dialogs are accessible in both themes', async ({
  page,
}) => {
  test.slow();
  await openCapture(page, TOUR);
  await selectGuardedCreate(page);
  await page.getByRole('treeitem').nth(3).click();
  await expectAccessible(page);
  for (const [key, title] of [
    ['?', 'Keyboard shortcuts'],
    ['s', 'Share a link'],
    ['e', 'Export'],
  ]) {
    await page.keyboard.press(key);
    await expect(page.getByRole('dialog', { name: title })).toBeVisible();
    await expectAccessible(page);
    await page.keyboard.press('Escape');
  }
  await page.getByRole('grid', { name: 'Exchanges' }).press('f');
  await expect(page.getByRole('menu')).toBeVisible();
  await expectAccessible(page);
  await page.keyboard.press('Escape');
  await filterBox(page).fill('proc == ');
  await expect(page.getByRole('listbox', { name: 'Completions' })).toBeVisible();
  await expectAccessible(page);
  await page.getByRole('button', { name: 'nfscope' }).click();
  await dropFiles(page, { name: 'empty', bytes: new Uint8Array(0) });
  await expect(page.getByRole('alert')).toBeVisible();
  await expectAccessible(page);
});
