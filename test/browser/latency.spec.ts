import { chart, drag, pointOf } from './charts';
import {
  detailPane,
  exchangeRows,
  expect,
  expectAccessible,
  filterBox,
  matchCount,
  openCapture,
  setFilter,
  showView,
  test,
} from './support/app';

const HEAT_MAP = 'Heat map of latency over time';

test.beforeEach(async ({ page }) => {
  await openCapture(page, 'v3-metadata-storm');
  await showView(page, 'Latency');
});

/** From the capture's truth file: three CREATEs and a RENAME, sent in these frames at 8.4 s of its 15 s. */
async function expectTheStall(page) {
  await expect(exchangeRows(page)).toHaveText([
    /^23862.*RENAME/,
    /^23928.*CREATE/,
    /^24007.*CREATE/,
    /^24018.*CREATE/,
  ]);
  await page.getByRole('grid', { name: 'Exchanges' }).press('ArrowDown');
  await expect(detailPane(page)).toContainText('3.17 s');
}

test("finds the storm's stall on the heat map, and reaches its four slow calls", async ({ page }) => {
  // Near the mark and not on it, as a hand would be.
  const nearby = await pointOf(page, HEAT_MAP, 0.595, 0.1);
  await page.mouse.move(...nearby);
  await expect(page.getByRole('tooltip')).toContainText('4 calls');
  await page.mouse.click(...nearby);
  await expectTheStall(page);
});

test('reaches the same calls by the keyboard', async ({ page }) => {
  await expect(chart(page, HEAT_MAP).getByRole('img')).toHaveAccessibleName(/The slowest: 4 calls of 2.5 s/);
  await chart(page, HEAT_MAP).press('ArrowUp');
  await chart(page, HEAT_MAP).press('Enter');
  await expectTheStall(page);
});

test('narrows to a box that is dragged on the heat map, and Back undoes it', async ({ page }) => {
  await drag(page, await pointOf(page, HEAT_MAP, 0.5, 0.01), await pointOf(page, HEAT_MAP, 0.7, 0.2));
  await expect(matchCount(page)).toContainText('4 of 17,366');
  await expect(page.getByRole('region', { name: 'Slowest calls' }).getByRole('listitem')).toHaveCount(4);
  await page.goBack();
  await expect(matchCount(page)).toContainText('17,366 exchanges');
});

test('groups the latencies, and leads from a group, a bar and a figure to their exchanges', async ({
  page,
}) => {
  await expect(page.getByRole('region', { name: 'Distribution' })).toContainText(/p50\s*147 µs/);
  await expectAccessible(page);

  await chart(page, 'Latency of RENAME').press('ArrowRight');
  const count = (await page.getByRole('tooltip').locator('strong').innerText()).split(' ')[0];
  await chart(page, 'Latency of RENAME').press('Enter');
  await expect(matchCount(page)).toContainText(`${count} of 17,366`);
  await page.goBack();

  await page
    .getByRole('row', { name: /^CREATE/ })
    .getByRole('button', { name: '3.14 s' })
    .click();
  await expect(exchangeRows(page)).toHaveText([/CREATE/]);
  await page.goBack();

  await page.getByRole('button', { name: 'Write stability' }).click();
  await page.getByRole('button', { name: 'FILE_SYNC' }).click();
  await expect(filterBox(page)).toHaveValue('stable == FILE_SYNC');
  await expect(matchCount(page)).toContainText('408 of 17,366');

  await setFilter(page, 'proc == GETATTR');
  await expect(page.getByText('None of these exchanges is a WRITE')).toBeVisible();
});

test('draws again in the other theme', async ({ page }) => {
  const pixels = () =>
    chart(page, HEAT_MAP)
      .getByRole('img')
      .evaluate((canvas: HTMLCanvasElement) => canvas.toDataURL());
  const light = await pixels();
  await page.emulateMedia({ colorScheme: 'dark' });
  await expect.poll(async () => (await pixels()) === light).toBe(false);
  await page.emulateMedia({ colorScheme: 'light' });
  await expect.poll(async () => (await pixels()) === light).toBe(true);
});
