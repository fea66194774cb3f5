import { chart } from './charts';
import {
  detailPane,
  exchangeRows,
  expect,
  expectAccessible,
  matchCount,
  openCapture,
  setFilter,
  showView,
  test,
} from './support/app';

const history = (page) => page.getByRole('region', { name: "The file's history" });
const operations = (page) =>
  page.getByRole('grid', { name: 'Operations on this file' }).locator('.virtual-row');
const linesOf = (page, table) => page.getByRole('table', { name: table }).locator('tbody tr');
const choose = (page, name) => page.getByRole('tree').getByText(name, { exact: true }).first().click();

async function openFiles(page, capture) {
  await openCapture(page, capture);
  await showView(page, 'Files');
}

test("follows draft.txt through its rename, its hard link and its directory's move", async ({ page }) => {
  await openFiles(page, 'v3-tcp-tour');
  await setFilter(page, 'draft.txt');
  await choose(page, 'was draft.txt');
  await expect(history(page).getByRole('heading', { level: 2 })).toHaveText(
    '/srv/export/archive/2024/final.txt',
  );
  await expect(linesOf(page, 'Names')).toHaveText([
    /^\/srv\/export\/docs\/reports\/2024\/draft.txtcreated.*renamed/,
    /^\/srv\/export\/docs\/reports\/2024\/final.txtrenamed.*directory moved/,
    /^\/srv\/export\/hardlink.txtlinked.*the end/,
    /^\/srv\/export\/archive\/2024\/final.txtdirectory moved.*the end/,
  ]);

  await page.getByRole('button', { name: 'Clear the filter and the time range' }).click();
  await page.getByRole('button', { name: 'Changes', exact: true }).click();
  await expect(operations(page).filter({ hasText: /RENAME|LINK/ })).toHaveText([
    /RENAMErenamed to final.txt/,
    /LINKlinked as hardlink.txt.*links 1 → 2/,
    /RENAMEmoved with its directory to \/srv\/export\/archive\/2024\/final.txt/,
  ]);
  await expectAccessible(page);

  await linesOf(page, 'Names').last().getByRole('button').click();
  await expect(detailPane(page)).toContainText('/srv/export/docs/reports');
  await expect(detailPane(page)).toContainText('archive');

  await setFilter(page, 'hardlink.txt');
  await choose(page, 'hardlink.txt');
  await expect(linesOf(page, 'Names')).toHaveCount(4);
});

test('follows a file of the NFSv4.2 sample from OPEN to CLOSE', async ({ page }) => {
  await openFiles(page, 'v42-tour');
  await setFilter(page, 'delegated.txt');
  await choose(page, 'delegated.txt');
  const holds = linesOf(page, 'Opens and locks');
  await expect(holds.first()).toHaveText(/^open 1 writestateid [\dA-F]{4}192.0.2.22OPEN.*CLOSE/);
  await expect(holds.filter({ hasText: 'delegation' })).toHaveText(/recalled.*192.0.2.21OPEN.*DELEGRETURN/);
  await expectAccessible(page);

  await holds.first().getByRole('button', { name: 'open 1' }).click();
  await expect(operations(page)).toHaveText([
    /OPEN.*open 1 begins/,
    /WRITEunder open 1/,
    /CLOSEopen 1 closed/,
  ]);
  const [, stateid] = /stateid (\w{4})/.exec(await holds.first().innerText());
  await expect(operations(page).last()).toContainText(`stateid ${stateid}:`);
  await operations(page).first().click();
  await expect(detailPane(page)).toContainText('OPEN');
  await page.keyboard.press('End');
  await expect(detailPane(page)).toContainText('CLOSE');
});

test('plots the writes that a restart put at risk, and leads to them', async ({ page }) => {
  await openFiles(page, 'v3-server-reboot');
  await choose(page, 'checkpoint.dat');
  const plot = chart(page, 'Reads and writes by offset and time');
  await expect(plot.getByRole('img')).toHaveAccessibleName(/24 unstable until a COMMIT, 11 at risk/);
  await expect(history(page).locator('.finding-link').first()).toContainText('restart');
  await plot.press('ArrowRight');
  await expect(page.getByRole('tooltip')).toContainText('at risk');
  await plot.press('Enter');
  await expect(detailPane(page)).toContainText('WRITE');

  await linesOf(page, 'Bursts of writing').getByRole('button', { name: '35', exact: true }).click();
  await expect(matchCount(page)).toContainText('35 of 70');
});

test('walks the tree by the keyboard, ranks the files, and keeps odd names as text', async ({ page }) => {
  await openFiles(page, 'v3-tcp-tour');
  const tree = page.getByRole('tree');
  for (const name of ['<img src=x onerror=alert(1)>', '=1+1', 'line\\nbreak.txt']) {
    await choose(page, name);
    await expect(history(page).getByRole('heading', { level: 2 })).toHaveText(
      `/srv/export/odd names/${name}`,
    );
  }
  await tree.press('ArrowLeft');
  await expect(tree.getByRole('treeitem', { selected: true })).toContainText('odd names');
  await tree.press('ArrowLeft');
  await expect(tree.getByText('=1+1')).toBeHidden();
  await tree.press('ArrowRight');
  await expect(tree.getByText('=1+1')).toBeVisible();
  await choose(page, 'odd names');
  await expect(tree.getByText('=1+1')).toBeHidden();

  await page.getByRole('button', { name: 'Close the history' }).click();
  await page.getByRole('button', { name: 'bytes', exact: true }).click();
  const ranking = page.getByRole('grid', { name: 'Files by bytes' });
  await expect(ranking.getByRole('row').first()).toContainText('/srv/export/big.dat');
  await expectAccessible(page);
  await ranking
    .getByRole('row', { name: /overflow.dat/ })
    .getByRole('button', { name: 'errors: 2' })
    .click();
  await expect(exchangeRows(page)).toHaveText([/WRITE.*NOSPC/, /WRITE.*NOSPC/]);
});
