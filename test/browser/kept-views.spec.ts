import { chart, pointOf } from './charts';
import { exchangeRows, expect, openCapture, setFilter, showView, test } from './support/app';

const HEAT_MAP = 'Heat map of latency over time';
const panel = (page) => page.getByRole('tabpanel');

test.beforeEach(async ({ page }) => {
  await openCapture(page, 'v3-metadata-storm');
  // Timeline is the last to be built, and is then put away.
  await expect(page.locator('.kept-view:has(.lines .virtual-row)')).toHaveCSS('display', 'none');
});

/** The view looks as it does when it is built in sight, which it is after a change of filter. */
async function expectAsIfNew(page, view) {
  const settled = async () => {
    await page.mouse.move(0, 0);
    await page.waitForTimeout(500);
    return panel(page).screenshot();
  };
  await showView(page, view);
  const kept = await settled();
  await showView(page, 'Files');
  await setFilter(page, 'failed');
  await expect(page.locator('.kept-view')).toHaveCount(0);
  await setFilter(page, '');
  await showView(page, view);
  await expect.poll(async () => (await settled()).equals(kept)).toBe(true);
}

test('a view that was built out of sight cannot be reached until it is chosen', async ({ page }) => {
  await expect(page.locator('.kept-view canvas').first()).toBeAttached();
  await expect(chart(page, HEAT_MAP)).toHaveCount(0);
  await expectAsIfNew(page, 'Latency');
});

test('it follows a theme and a size that changed meanwhile', async ({ page }) => {
  await page.emulateMedia({ colorScheme: 'dark' });
  await page.setViewportSize({ width: 1500, height: 800 });
  await expectAsIfNew(page, 'Timeline');
});

test('it never shows what another filter left', async ({ page }) => {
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

test('its lines go to an exchange that was selected meanwhile', async ({ page }) => {
  await showView(page, 'Exchanges');
  await exchangeRows(page).first().click();
  await page.keyboard.press('End');
  await expect(exchangeRows(page).last()).toHaveAttribute('aria-selected', 'true');
  for (const view of ['Timeline', 'Files', 'Timeline'] as const) await showView(page, view);
  await expect(page.getByRole('option', { selected: true })).toContainText('MOUNT3 C');
  await expect(page.getByRole('option', { selected: true })).toBeInViewport();
});

test('it comes back with its lanes drawn where they were scrolled to, and without its tooltip', async ({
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
