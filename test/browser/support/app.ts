import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { basename } from 'node:path';
import AxeBuilder from '@axe-core/playwright';
import { test as base, expect, type Page } from '@playwright/test';
import { labCapture } from '../../support/traces';
import { serveApp } from './server';

export { expect };

/** Collects what must never happen in any test: an uncaught error, a breach of the CSP, a dialog from a script. */
function watchForFaults(page: Page) {
  const faults: string[] = [];
  page.on('pageerror', (error) => faults.push(error.stack ?? error.message));
  page.on(
    'console',
    (message) => /Content.Security.Policy/i.test(message.text()) && faults.push(message.text()),
  );
  page.on('dialog', (dialog) => {
    faults.push(`A script opened a dialog: ${dialog.message()}`);
    void dialog.dismiss();
  });
  return faults;
}

export const test = base.extend<object, { appUrl: string }>({
  appUrl: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern
    async ({}, use) => {
      const server = await serveApp();
      await use(server.url);
      await server.close();
    },
    { scope: 'worker' },
  ],
  baseURL: ({ appUrl }, use) => use(appUrl),
  page: async ({ page }, use) => {
    const faults = watchForFaults(page);
    await use(page);
    expect(faults).toEqual([]);
  },
});

/** A path, or the name of a lab capture. */
function pathOf(capture: string) {
  return existsSync(capture) ? capture : labCapture(capture);
}

export async function whenReady(page: Page) {
  await page.locator('.opening').waitFor({ state: 'detached' });
  await page.locator('.workbench[data-ready=true]').waitFor();
}

/** Gives files to the page's chooser, and does not wait for them to be read. */
export async function chooseFiles(page: Page, ...captures: string[]) {
  await page.locator('input[type=file]').setInputFiles(captures.map(pathOf));
}

/** Opens the app if the page is blank, chooses the files, and waits until all is worked out. */
export async function openCapture(page: Page, ...captures: string[]) {
  if (page.url() === 'about:blank') await page.goto('./');
  await chooseFiles(page, ...captures);
  await whenReady(page);
}

/** Drops files on the page, as a drag from the desktop does. */
export async function dropFiles(page: Page, ...files: (string | { name: string; bytes: Uint8Array })[]) {
  const contents = await Promise.all(
    files.map(async (file) => {
      const { name, bytes } =
        typeof file === 'string'
          ? { name: basename(pathOf(file)), bytes: await readFile(pathOf(file)) }
          : file;
      return { name, base64: Buffer.from(bytes).toString('base64') };
    }),
  );
  const dataTransfer = await page.evaluateHandle((given) => {
    const data = new DataTransfer();
    for (const { name, base64 } of given)
      data.items.add(new File([Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0))], name));
    return data;
  }, contents);
  await page.locator('input[type=file]').waitFor({ state: 'attached' });
  for (const type of ['dragenter', 'dragover', 'drop'])
    await page.dispatchEvent('body', type, { dataTransfer });
}

export async function showView(
  page: Page,
  name: 'Overview' | 'Exchanges' | 'Timeline' | 'Latency' | 'Files',
) {
  await page.getByRole('tab', { name, exact: true }).click();
}

export const filterBox = (page: Page) => page.getByRole('combobox', { name: 'Filter', exact: true });
export const matchCount = (page: Page) => page.getByRole('status', { name: 'Matching exchanges' });
export const exchangeRows = (page: Page) =>
  page.getByRole('grid', { name: 'Exchanges' }).locator('.virtual-row');
export const detailPane = (page: Page) => page.getByRole('region', { name: 'Selected exchange' });

export async function setFilter(page: Page, text: string) {
  await filterBox(page).fill(text);
  await filterBox(page).press('Enter');
  await page.getByRole('button', { name: 'Apply' }).waitFor({ state: 'detached' });
  await expect(matchCount(page)).toHaveAttribute('aria-busy', 'false');
}

/** Exports through the dialog. `scope` and `format` are the labels of its choices. */
export async function exportFile(page: Page, scope: string, format: string) {
  await page.getByRole('button', { name: 'Export', exact: true }).click();
  await page.getByRole('radio', { name: scope, exact: true }).check();
  await page.getByRole('radio', { name: format, exact: true }).check();
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('button', { name: 'Download' }).click(),
  ]);
  return { name: download.suggestedFilename(), bytes: await readFile(await download.path()) };
}

/** No serious or critical violation, in either theme. */
export async function expectAccessible(page: Page) {
  for (const colorScheme of ['dark', 'light'] as const) {
    await page.emulateMedia({ colorScheme });
    const { violations } = await new AxeBuilder({ page }).analyze();
    const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
    const found = serious.flatMap(({ id, nodes }) =>
      nodes.map((node) => `${id} at ${node.target}: ${node.failureSummary}`),
    );
    expect(found, `in the ${colorScheme} theme`).toEqual([]);
  }
}
