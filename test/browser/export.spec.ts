import { traceOf } from '../support/traces';
import {
  detailPane,
  exchangeRows,
  expect,
  exportFile,
  openCapture,
  setFilter,
  showView,
  test,
} from './support/app';
import { GUARDED_CREATE, selectGuardedCreate, TOUR } from './support/tour';

const recordsOf = ({ bytes }) =>
  bytes
    .toString()
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

test('each scope exports its own exchanges', async ({ page }) => {
  await openCapture(page, TOUR);
  await selectGuardedCreate(page);
  const exported = async (scope) => recordsOf(await exportFile(page, scope, 'NDJSON'));

  const all = await exported('Everything');
  expect(all).toHaveLength(300);
  expect((await exported('The filtered set')).map(({ call }) => call.frame)).toEqual([1042, 1044]);
  expect((await exported('This exchange')).map(({ id }) => id)).toEqual([GUARDED_CREATE]);
  expect(await exported('This conversation')).toEqual(
    all.filter(({ client, server }) => client.port === 603 && server.port === 2049),
  );
  expect(await exported('This handle')).toEqual(all.filter(({ path }) => path?.endsWith('/guarded.txt')));

  const excerpt = await exportFile(page, 'The filtered set', 'pcap');
  expect(excerpt.name).toBe('v3-tcp-tour-filtered.pcap');
  expect((await traceOf(excerpt.bytes)).exchanges.length).toBe(2);
});

const AWKWARD = [
  { name: '<img src=x onerror=alert(1)>', shown: '<img src=x onerror=alert(1)>', word: 'onerror' },
  { name: '=1+1', shown: '=1+1', word: '"=1+1"' },
  { name: 'line\nbreak.txt', shown: 'line\\nbreak.txt', word: 'break.txt' },
];

for (const { name, shown, word } of AWKWARD) {
  test(`the name ${JSON.stringify(name)} stays text in every view and export`, async ({ page }) => {
    await openCapture(page, TOUR);
    await showView(page, 'Exchanges');
    await setFilter(page, `name contains ${word} && proc == CREATE`);
    await exchangeRows(page).click();
    await expect(exchangeRows(page)).toContainText(shown);
    await expect(detailPane(page).getByRole('tree')).toContainText(shown);
    await showView(page, 'Timeline');
    await expect(page.getByRole('tabpanel')).toContainText(shown);
    await detailPane(page).getByRole('button', { name: 'File history' }).click();
    await expect(page.getByRole('tabpanel', { name: 'Files' })).toContainText(shown);
    for (const view of ['Files', 'Latency', 'Overview', 'Timeline', 'Exchanges'] as const) {
      await showView(page, view);
      await expect(page.getByRole('tabpanel', { name: view })).toContainText(/CREATE/);
      await expect(page.locator('main img')).toHaveCount(0);
    }

    const text = async (format) => (await exportFile(page, 'This exchange', format)).bytes.toString();
    expect(JSON.parse(await text('JSON')).conversations[0].exchanges[0].call.args.where.name).toBe(name);
    expect(JSON.parse(await text('NDJSON')).call.args.where.name).toBe(name);
    const snoop = (await text('snoop text')).trimEnd().split('\n');
    expect(snoop).toHaveLength(2);
    expect(snoop[0]).toContain(shown);
    const csv = await text('CSV');
    expect(csv).toContain(name.split('\n')[0]);
    expect(csv).not.toMatch(/(^|,)"?[=+@]/m);
    expect((await exportFile(page, 'This handle', 'CSV')).name).toMatch(/^v3-tcp-tour-[\w.-]+\.csv$/);
  });
}
