import { pointOf } from './charts';
import { exchangeRows, expect, openCapture, setFilter, showView, test } from './support/app';

test.beforeEach(({ page }) => openCapture(page, 'v3-metadata-storm'));

async function leaveAndReturn(page, view) {
  await showView(page, view === 'Files' ? 'Latency' : 'Files');
  await showView(page, view);
}

const scrollTop = (scroller) => scroller.evaluate((element) => element.scrollTop);

for (const [view, selector] of [
  ['Overview', '.overview'],
  ['Exchanges', '.exchanges .virtual-list'],
  ['Timeline', '.lines .virtual-list'],
  ['Latency', '.latency'],
]) {
  test(`${view} comes back where it was scrolled to`, async ({ page }) => {
    await page.setViewportSize({ width: 1280, height: 600 });
    await showView(page, view);
    const scroller = page.locator(selector);
    await expect
      .poll(() => scroller.evaluate((element) => (element.scrollTo(0, 200), element.scrollTop)))
      .toBe(200);
    await page.evaluate(() => new Promise(requestAnimationFrame));
    await leaveAndReturn(page, view);
    await expect.poll(() => scrollTop(scroller)).toBe(200);
  });
}

test('the table comes back with the rows that it had, and at the top under another filter', async ({
  page,
}) => {
  await showView(page, 'Exchanges');
  const table = page.getByRole('grid', { name: 'Exchanges' });
  await table.evaluate((element) => element.scrollTo(0, 24 * 5000));
  await expect(exchangeRows(page).first()).toHaveAttribute('aria-rowindex', '5002');
  await expect(exchangeRows(page).first()).toContainText('GETATTR');
  const text = await exchangeRows(page).first().textContent();
  await leaveAndReturn(page, 'Exchanges');
  await expect(exchangeRows(page).first()).toHaveText(text);

  await showView(page, 'Files');
  await setFilter(page, 'proc == GETATTR');
  await showView(page, 'Exchanges');
  await expect(exchangeRows(page).first()).toHaveAttribute('aria-rowindex', '2');
});

test('folds stay as they were left, until another capture is opened', async ({ page }) => {
  await showView(page, 'Files');
  const directory = page.getByRole('treeitem', { name: /module07/ });
  await directory.click();
  await page.keyboard.press('ArrowRight');
  await expect(directory).toHaveAttribute('aria-expanded', 'true');
  await showView(page, 'Overview');
  const finding = page.locator('.finding [aria-expanded]').first();
  await finding.click();
  await expect(finding).toHaveAttribute('aria-expanded', 'false');

  await showView(page, 'Files');
  await expect(directory).toHaveAttribute('aria-expanded', 'true');
  await showView(page, 'Overview');
  await expect(finding).toHaveAttribute('aria-expanded', 'false');

  await openCapture(page, 'v3-stale-handle');
  await openCapture(page, 'v3-metadata-storm');
  await expect(finding).toHaveAttribute('aria-expanded', 'true');
});

test('a view never shows what another filter left', async ({ page }) => {
  await page.evaluate(() => {
    new MutationObserver(() => {
      if (document.querySelector('.distribution')?.checkVisibility())
        window.shown = [...(window.shown ?? []), document.querySelector('.figures dd').textContent];
    }).observe(document, { subtree: true, childList: true, attributes: true, characterData: true });
  });
  // One step changes both the filter and the view.
  await page.evaluate(
    () => (location.hash = location.hash.replace(/&view=\w+|$/, '&view=latency&filter=frame+%3D%3D+23862')),
  );
  await expect(page.getByRole('region', { name: 'Slowest calls' }).getByRole('listitem')).toHaveCount(1);
  await expect(page.locator('.figures dd').first()).toHaveText('1');
  expect(new Set(await page.evaluate(() => window.shown))).toEqual(new Set(['1']));
});

test('the lines go to an exchange that was selected meanwhile', async ({ page }) => {
  await showView(page, 'Exchanges');
  await exchangeRows(page).first().click();
  await page.keyboard.press('End');
  await expect(exchangeRows(page).last()).toHaveAttribute('aria-selected', 'true');
  for (const view of ['Timeline', 'Files', 'Timeline'] as const) await showView(page, view);
  await expect(page.getByRole('option', { selected: true })).toContainText('MOUNT3 C');
  await expect(page.getByRole('option', { selected: true })).toBeInViewport();
});

test('the timeline comes back with its lanes drawn where they were scrolled to, and without its tooltip', async ({
  page,
}) => {
  await showView(page, 'Timeline');
  await page.getByRole('button', { name: 'Procedure', exact: true }).click();
  await expect(page.locator('ul.lane-names')).toContainText('RENAME');
  await page.locator('.lanes').evaluate((lanes) => lanes.scrollTo(0, lanes.scrollHeight));
  await page.waitForTimeout(500);
  const before = await page.locator('.lanes').screenshot();
  await page.mouse.move(...(await pointOf(page, 'Calls in flight and throughput', 0.3, 0.5)));
  await expect(page.getByRole('tooltip')).toBeVisible();
  await page.keyboard.press('2');
  await expect(page.getByRole('tooltip')).toHaveCount(0);
  await showView(page, 'Timeline');
  await expect.poll(async () => (await page.locator('.lanes').screenshot()).equals(before)).toBe(true);
  await expect(page.getByRole('tooltip')).toHaveCount(0);
});

test('each kind of lane keeps its own scroll position', async ({ page }) => {
  await showView(page, 'Timeline');
  const lanes = page.locator('.lanes');
  const names = page.locator('ul.lane-names');
  await page.getByRole('button', { name: 'Procedure', exact: true }).click();
  await expect(names).toContainText('RENAME');
  await lanes.evaluate((element) => element.scrollTo(0, 40));
  await expect.poll(() => scrollTop(lanes)).toBe(40);
  await page.evaluate(() => new Promise(requestAnimationFrame));
  await page.getByRole('button', { name: 'Server', exact: true }).click();
  await expect(names).not.toContainText('RENAME');
  await expect.poll(() => scrollTop(lanes)).toBeLessThan(40);
  await page.evaluate(() => new Promise(requestAnimationFrame));
  await leaveAndReturn(page, 'Timeline');
  await page.getByRole('button', { name: 'Procedure', exact: true }).click();
  await expect.poll(() => scrollTop(lanes)).toBe(40);
});
