import {
  detailPane,
  dropFiles,
  exchangeRows,
  expect,
  expectAccessible,
  filterBox,
  matchCount,
  openCapture,
  setFilter,
  showView,
  test,
  whenReady,
} from './support/app';
import { listen, serveApp } from './support/server';
import { expectGuardedCreate, selectGuardedCreate, TOUR, TOUR_EXCHANGES, tourPcap } from './support/tour';

const linkBox = (page) => page.getByRole('textbox', { name: 'Link', exact: true });
const fragmentOf = (link) => new URL(link).hash;

/** The links that Share gives for the GUARDED create, made in a profile of their own. */
let links;
test.beforeAll(async ({ browser, appUrl }) => {
  const page = await browser.newPage({ baseURL: appUrl });
  await openCapture(page, TOUR);
  await selectGuardedCreate(page);
  await page.getByRole('button', { name: 'Share' }).click();
  await expect(linkBox(page)).toHaveValue(/&data=/);
  await expect(page.getByRole('dialog')).toContainText('credential');
  const withData = await linkBox(page).inputValue();
  await page.getByRole('checkbox', { name: 'Include the exchange' }).uncheck();
  await expect(page.getByRole('dialog')).not.toContainText('credential');
  links = { withData, bare: await linkBox(page).inputValue() };
  await page.close();
});

test('a link carries its exchange to a fresh profile, where the capture puts it in context', async ({
  page,
}) => {
  expect(links.withData.length).toBeLessThan(2000);
  await page.goto(links.withData);
  await expectGuardedCreate(page);
  await expect(detailPane(page).locator('.detail-path')).toContainText('/srv/export/');
  await expect(page.getByRole('note')).toContainText('came in the link');
  await expectAccessible(page);
  await page.reload();
  await expectGuardedCreate(page);

  await dropFiles(page, { name: 'under another name', bytes: tourPcap() });
  await expect(matchCount(page)).toHaveText('2 of 300');
  await expectGuardedCreate(page);
  await expect(page).not.toHaveURL(/data=/);
});

test('a link without data asks for the capture, and checks it', async ({ page }) => {
  expect(links.bare).not.toContain('data=');
  await page.goto(links.bare);
  await expect(page.getByRole('heading', { name: 'This link needs its capture' })).toBeVisible();
  await expectAccessible(page);
  await dropFiles(page, 'v3-locks');
  await expect(page.getByRole('alert')).toContainText('not the capture that the link was made from');
  await dropFiles(page, TOUR);
  await expectGuardedCreate(page);
  await expect(page.getByRole('alert')).toHaveCount(0);
});

test('a link goes straight to a capture that is open or recent, until that is forgotten', async ({
  page,
  context,
}) => {
  await openCapture(page, TOUR);
  await page.goto(links.bare);
  await expectGuardedCreate(page);

  await page.getByRole('button', { name: 'nfscope' }).click();
  await expect(page.getByRole('button', { name: /^v3-tcp-tour.pcap.gz/ })).toContainText(TOUR_EXCHANGES);
  const other = await context.newPage();
  await other.goto(links.withData);
  await expect(matchCount(other)).toHaveText('2 of 300');
  await expectGuardedCreate(other);

  await page.getByRole('button', { name: 'Forget v3-tcp-tour' }).click();
  await expect(page.getByRole('button', { name: /v3-tcp-tour.pcap.gz/ })).toHaveCount(0);
  await other.reload();
  await expect(other.getByRole('heading', { name: 'This link needs its capture' })).toBeVisible();
});

test('a src on another origin is fetched only after asking, and without credentials', async ({
  page,
  context,
}) => {
  const requests = [];
  const server = await listen((request, response) => {
    requests.push(request.headers);
    response.writeHead(200, { 'Access-Control-Allow-Origin': '*' }).end(tourPcap());
  });
  await context.addCookies([{ url: server.url, name: 'session', value: 'private' }]);
  await page.goto(`${links.bare}&src=${server.url}tour.pcap`);
  await expect(page.getByRole('main')).toContainText(`${server.url}tour.pcap`);
  expect(requests).toEqual([]);
  await page.getByRole('button', { name: 'Fetch it', exact: true }).click();
  await expectGuardedCreate(page);
  await page.reload();
  await expectGuardedCreate(page);
  expect(requests).toHaveLength(1);
  expect(requests[0].cookie ?? requests[0].referer).toBeUndefined();
  await server.close();
});

test('a src on the page’s own origin is fetched at once, and cannot lead to another', async ({ page }) => {
  let reached = 0;
  const elsewhere = await listen((_, response) =>
    response.writeHead(200, { 'Access-Control-Allow-Origin': '*' }).end(`${reached++}`),
  );
  const server = await serveApp('/', ({ url }, response) => {
    if (url === '/tour.pcap') response.end(tourPcap());
    else if (url === '/moved.pcap') response.writeHead(302, { Location: elsewhere.url }).end();
    else response.writeHead(404).end();
  });
  await page.goto(`${server.url}#v=1&src=moved.pcap`);
  await expect(page.getByRole('alert')).toContainText('moved.pcap could not be fetched');
  expect(reached).toBe(0);

  await page.goto(`${server.url}${fragmentOf(links.withData)}&src=gone.pcap`);
  await expect(page.getByRole('alert')).toContainText('404');
  await expectGuardedCreate(page);

  await page.goto(`${server.url}#v=1&src=/tour.pcap&src=samples/v3-metadata-storm.pcap.gz`);
  await expect(matchCount(page)).toHaveText('17,666 exchanges');
  await page.getByRole('button', { name: 'Share' }).click();
  await expect(linkBox(page)).toHaveValue(/capture=/);
  await expect(linkBox(page)).not.toHaveValue(/src=/);
  await Promise.all([server.close(), elsewhere.close()]);
});

test('back, forward and reload return to where the user was', async ({ page }) => {
  await openCapture(page, TOUR);
  await expect(page).toHaveURL(/view=overview/);
  await showView(page, 'Exchanges');
  await expect(page).toHaveURL(/view=exchanges/);
  await setFilter(page, 'createmode == GUARDED');
  await expect(page).toHaveURL(/filter=/);
  await exchangeRows(page).last().click();
  await expect(page).toHaveURL(/exchange=/);

  await page.reload();
  await expectGuardedCreate(page);
  await expect(filterBox(page)).toHaveValue('createmode == GUARDED');
  await page.goBack();
  await expect(detailPane(page)).toBeHidden();
  await page.goBack();
  await expect(matchCount(page)).toHaveText(TOUR_EXCHANGES);
  await page.goBack();
  await expect(page.getByRole('tab', { selected: true })).toContainText('Overview');
  await page.goBack();
  await expect(page.getByText('Drop a capture anywhere')).toBeVisible();
  for (let step = 0; step < 4; step++) await page.goForward();
  await expectGuardedCreate(page);
});

test('a link to a finding opens it in a fresh profile', async ({ page, context, browser }) => {
  await context.grantPermissions(['clipboard-read', 'clipboard-write']);
  await page.goto('./');
  await page.getByRole('button', { name: 'A stale handle' }).click();
  await whenReady(page);
  await page.getByRole('tabpanel').getByRole('button', { name: /link/i }).first().click();
  await expect(page.getByRole('button', { name: 'Copied' })).toBeVisible();
  const link = await page.evaluate(() => navigator.clipboard.readText());
  expect(link).toContain('finding=stale-handle');
  const fresh = await browser.newPage();
  await fresh.goto(link);
  await expect(fresh.getByRole('tabpanel', { name: 'Overview' })).toContainText('results.csv');
  await expect(fresh).toHaveURL(/finding=stale-handle/);
  await fresh.close();
});

test('links lead to the team’s copy, and any copy’s link can be pasted', async ({ page }) => {
  await page.goto('./');
  const paste = async (text) => {
    await page.getByRole('textbox', { name: 'A link from a colleague' }).fill(text);
    await page.getByRole('button', { name: 'Open link' }).click();
  };
  await paste('see the ticket');
  await expect(page.getByRole('alert')).toContainText('not an nfscope link');
  await paste(`file:///home/support/nfscope.html${fragmentOf(links.withData)}`);
  await expectGuardedCreate(page);

  await page.getByRole('button', { name: 'Share' }).click();
  await page.getByRole('textbox', { name: 'Your team’s copy' }).fill('https://tools.example.org/nfscope/');
  await page.reload();
  await page.getByRole('button', { name: 'Share' }).click();
  await expect(linkBox(page)).toHaveValue(`https://tools.example.org/nfscope/${fragmentOf(links.withData)}`);
});

test('a damaged, cut or oversized link gets a clear message', async ({ page }) => {
  const faulty = [
    [links.withData.slice(0, -40), /damaged or was cut short/],
    [`${links.bare}&data=${'A'.repeat(200_000)}`, /too long/],
    [links.bare.replace('v=1', 'v=2'), /newer nfscope/],
    [`${links.bare}&src=ftp://127.0.0.1/tour.pcap`, /http or https/],
  ];
  for (const [link, message] of faulty) {
    await page.goto(link);
    await expect(page.getByRole('alert')).toContainText(message);
  }

  await openCapture(page, TOUR);
  await page.goto(links.bare.replace(/exchange=[^&]+/, 'exchange=1.00000001'));
  await expect(page.getByRole('alert')).toContainText('an exchange that is not in this capture');
  await page.goto(links.bare.replace(/filter=[^&]+/, 'filter=proc%20%3D%3D&sort=nothing&o.x=y'));
  await expect(filterBox(page)).toHaveAttribute('aria-invalid', 'true');
});
