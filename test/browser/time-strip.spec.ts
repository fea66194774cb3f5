import { drag, expectRangeLength, pointOf, timeRangeOf } from './charts';
import { expect, matchCount, openCapture, showView, test } from './support/app';

const STRIP = 'Calls per second';

test.beforeEach(({ page }) => openCapture(page, 'v3-metadata-storm'));

test('chooses a range by a drag, and moves its ends', async ({ page }) => {
  // Nothing is sent while the server is frozen, from about 8.6 s to 11.6 s.
  await drag(page, await pointOf(page, STRIP, 0.65, 0.5), await pointOf(page, STRIP, 0.75, 0.5));
  await expectRangeLength(page, 1.6);
  await expect(matchCount(page)).toContainText('0 of 17,366');

  const { x, y } = await page.getByRole('slider', { name: 'End of the time range' }).boundingBox();
  await drag(page, [x + 4, y + 20], [x + 132, y + 20]);
  await expectRangeLength(page, 3.2);
  await expect(matchCount(page)).toContainText(/^[1-9][\d,]* of/);
});

test('chooses a range by the keyboard', async ({ page }) => {
  const start = page.getByRole('slider', { name: 'Start of the time range' });
  await start.press('PageUp');
  await expect(start).toHaveAttribute('aria-valuetext', '3.0 s');
  await expectRangeLength(page, 12);
  await start.press('Home');
  await expect.poll(() => timeRangeOf(page)).toBeNull();
});

test('narrows to as many exchanges as a bar counts', async ({ page }) => {
  const bar = await pointOf(page, STRIP, 0.28, 0.5);
  await page.mouse.move(...bar);
  const counts = page.getByRole('tooltip').locator('.chart-fact:has(.swatch) > :last-child');
  await counts.first().waitFor();
  const total = (await counts.allInnerTexts()).reduce((sum, count) => sum + Number(count), 0);
  await page.mouse.click(...bar);
  await expect(matchCount(page)).toHaveText(`${total} of 17,366`);
});

test('leads from the mark of a finding to the finding', async ({ page }) => {
  await showView(page, 'Files');
  await page.getByRole('button', { name: /^Finding, warning: 4 calls .* stalled/ }).click();
  await expect(page.locator('.finding[aria-current]')).toContainText('stalled');
});
