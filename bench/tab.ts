import { fileURLToPath } from 'node:url';
import { chromium, type Browser, type Locator, type Page } from '@playwright/test';
import { launchOptions } from '../test/browser/support/chromium';
import { serveApp } from '../test/browser/support/server';
import { peakOf } from './process';

/** What probe.js adds to the page. */
declare const probe: { settled(): Promise<number>; firstRows(): number; longestTask(): number };

/** Longer than any delay after which the app acts on an input once more. */
const REST_MS = 400;
const TIMEOUT_MS = 600_000;

export interface Load {
  /** Milliseconds from the drop. */
  firstRows: number;
  ready: number;
  longestTask: number;
  /** Of the process that holds the page and its worker, in MB. */
  peak: number;
}

/** Runs `use` on a blank page of a browser of its own, so that nothing is compiled or cached beforehand. */
export async function withPage<T>(
  use: (page: Page, url: string, browser: Browser) => Promise<T>,
): Promise<T> {
  const server = await serveApp();
  try {
    const browser = await chromium.launch(launchOptions());
    try {
      return await use(
        await browser.newPage({ viewport: { width: 1920, height: 1080 } }),
        server.url,
        browser,
      );
    } finally {
      await browser.close();
    }
  } finally {
    await server.close();
  }
}

export function startPageOf(page: Page): Locator {
  return page.locator('#samples-heading');
}

/** Drops a capture on the start page, waits until all is ready, and then runs `use`. */
export function withCapture<T>(path: string, use: (tab: Tab, load: Load) => Promise<T> | T): Promise<T> {
  return withPage(async (page, url, browser) => {
    await page.addInitScript({ path: fileURLToPath(new URL('probe.js', import.meta.url)) });
    await page.goto(url, { waitUntil: 'networkidle' });
    await startPageOf(page).waitFor();
    const tab = new Tab(page);
    await tab.longestTask();

    const input = await page.context().newCDPSession(page);
    const data = { items: [], files: [path], dragOperationsMask: 1 };
    for (const type of ['dragEnter', 'dragOver', 'drop'] as const) {
      await input.send('Input.dispatchDragEvent', { type, x: 400, y: 300, data });
    }
    const ready = await tab.settled();
    const firstRows = await page.evaluate(() => probe.firstRows());

    const { processInfo } = await (await browser.newBrowserCDPSession()).send('SystemInfo.getProcessInfo');
    const peak = Math.max(
      ...processInfo.filter(({ type }) => type === 'renderer').map(({ id }) => peakOf(id)),
    );
    // A small capture is ready before its rows are shown.
    return use(tab, { firstRows: firstRows || ready, ready, longestTask: await tab.longestTask(), peak });
  });
}

/** The app with a capture open. Each action gives the milliseconds from its input to its last frame. */
export class Tab {
  constructor(private readonly page: Page) {}

  async settled(): Promise<number> {
    const giveUp = setTimeout(() => this.page.close({ reason: 'The page never came to rest.' }), TIMEOUT_MS);
    return this.page.evaluate(() => probe.settled()).finally(() => clearTimeout(giveUp));
  }

  longestTask(): Promise<number> {
    return this.page.evaluate(() => probe.longestTask());
  }

  showView(name: string): Promise<number> {
    return this.click(this.page.getByRole('tab', { name, exact: true }));
  }

  sortBy(column: string): Promise<number> {
    return this.click(this.page.locator(`[role=columnheader].column-${column} button`));
  }

  zoomIn(): Promise<number> {
    return this.click(this.page.getByRole('button', { name: 'Zoom in', exact: true }));
  }

  showAllTime(): Promise<number> {
    return this.click(this.page.getByRole('button', { name: 'Clear the time range' }));
  }

  async filter(text: string): Promise<number> {
    await this.page.locator('#filter').fill(text);
    return this.time(() => this.page.keyboard.press('Enter'));
  }

  /** By the wheel, and then from end to end by the keys. */
  async scrollExchanges(): Promise<void> {
    await this.click(this.page.locator('.exchanges .virtual-row').first());
    for (let turn = 0; turn < 60; turn++) await this.page.mouse.wheel(0, turn < 40 ? 300 : 30_000);
    for (const key of ['End', 'PageUp', 'PageUp', 'Home', 'PageDown']) {
      await this.time(() => this.page.keyboard.press(key));
    }
  }

  /** The cells in view whose text is decoded from the file. */
  details(): Promise<string[]> {
    return this.page.locator('.exchanges .virtual-row .column-detail').allTextContents();
  }

  /** How many exchanges pass the filter. */
  async matches(): Promise<number> {
    const text = await this.page.locator('.filter-count').innerText();
    return Number(/[\d,]+/.exec(text)?.[0].replaceAll(',', ''));
  }

  private async click(target: Locator): Promise<number> {
    await target.hover();
    return this.time(async () => {
      await this.page.mouse.down();
      await this.page.mouse.up();
    });
  }

  private async time(act: () => Promise<void>): Promise<number> {
    await this.page.waitForTimeout(REST_MS);
    await this.settled();
    await act();
    return this.settled();
  }
}
