// Makes the pictures in docs/images from the built app and the samples.
import { fileURLToPath } from 'node:url';
import { chromium, type Page } from '@playwright/test';
import { launchOptions } from '../test/browser/support/chromium';
import { serveApp } from '../test/browser/support/server';

interface Picture {
  name: string;
  sample: string;
  /** The rest of the link. */
  place: string;
  colorScheme: 'light' | 'dark';
  arrange(page: Page): Promise<void>;
}

/** Canvases draw a moment after their data has come. */
const SETTLE_MS = 1500;

const PICTURES: Picture[] = [
  {
    name: 'overview',
    sample: 'v3-stale-handle',
    place: 'view=exchanges&filter=status%20%3D%3D%20STALE',
    colorScheme: 'light',
    async arrange(page) {
      await page.getByRole('gridcell', { name: 'READ', exact: true }).click();
      await page.getByRole('button', { name: 'Clear the filter text' }).click();
      await page.getByRole('tab', { name: 'Overview' }).click();
    },
  },
  {
    name: 'exchanges',
    sample: 'v3-tcp-tour',
    place: 'view=exchanges&exchange=1044.28a9454a',
    colorScheme: 'light',
    arrange: (page) => page.getByRole('treeitem').filter({ hasText: 'guarded.txt' }).nth(2).click(),
  },
  {
    name: 'latency',
    sample: 'v3-metadata-storm',
    place: 'view=latency',
    colorScheme: 'dark',
    arrange: (page) => page.getByRole('tabpanel').locator('canvas').first().waitFor(),
  },
];

const server = await serveApp();
const browser = await chromium.launch(launchOptions());
try {
  for (const { name, sample, place, colorScheme, arrange } of PICTURES) {
    const page = await browser.newPage({
      viewport: { width: 1280, height: 760 },
      colorScheme,
      timezoneId: 'UTC',
    });
    await page.goto(`${server.url}#v=1&${place}&src=samples/${sample}.pcap.gz`);
    await page.locator('.workbench[data-ready=true]').waitFor();
    await arrange(page);
    await page.mouse.move(0, 0);
    await page.waitForTimeout(SETTLE_MS);
    await page.screenshot({ path: fileURLToPath(new URL(`../docs/images/${name}.png`, import.meta.url)) });
    await page.close();
  }
} finally {
  await browser.close();
  await server.close();
}
