import { expect, type Page } from '@playwright/test';

export const chart = (page: Page, name: string) => page.getByRole('application', { name, exact: true });

/** A point of a chart, by its shares of the width and the height. */
export async function pointOf(page: Page, name: string, across: number, down: number) {
  const { x, y, width, height } = await chart(page, name).boundingBox();
  return [x + width * across, y + height * down] as const;
}

export async function drag(page: Page, from: readonly [number, number], to: readonly [number, number]) {
  await page.mouse.move(...from);
  await page.mouse.down();
  await page.mouse.move(...to, { steps: 4 });
  await page.mouse.up();
}

/** The time range in the page's address, in seconds; null if there is none. */
export function timeRangeOf(page: Page) {
  const time = new URLSearchParams(new URL(page.url()).hash.slice(1)).get('time');
  return time && time.split('_').map((end) => Number(end) / 1e9);
}

export async function expectRangeLength(page: Page, seconds: number, digits = 1) {
  const length = () => timeRangeOf(page)?.reduce((from, to) => to - from) ?? 0;
  await expect.poll(length).toBeCloseTo(seconds, digits);
}

export async function copied(page: Page, button: string) {
  await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
  await page.getByRole('button', { name: button }).first().click();
  await page.getByRole('button', { name: 'Copied' }).waitFor();
  return page.evaluate(() => navigator.clipboard.readText());
}
