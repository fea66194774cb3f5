import { Scenario } from '../support/scenario';
import {
  dropFiles,
  exchangeRows,
  expect,
  matchCount,
  openCapture,
  showView,
  test,
  whenReady,
} from './support/app';
import { TOUR, TOUR_EXCHANGES, tourPcap } from './support/tour';

const JPEG = Buffer.concat([Buffer.from('ffd8ffe000104a46494600010100', 'hex'), Buffer.alloc(200, 0x81)]);
const NOT_CAPTURES = [
  { name: 'empty.pcap', bytes: Buffer.alloc(0), seems: /is empty/ },
  { name: 'notes.txt', bytes: Buffer.from('The server was slow on Tuesday.\n'.repeat(4)), seems: /text/ },
  { name: 'rack.jpg', bytes: JPEG, seems: /JPEG|photograph|image|picture/ },
];

test('a file that is no capture is named for what it seems to be', async ({ page }) => {
  await page.goto('./');
  for (const file of NOT_CAPTURES) {
    await dropFiles(page, file);
    await expect(page.getByRole('alert')).toContainText(file.name);
    await expect(page.getByRole('alert')).toContainText(file.seems);
    await expect(page.getByRole('alert')).toContainText('pcapng');
    await expect(page.getByRole('button', { name: 'Choose files' })).toBeVisible();
  }
});

test('a bad file leaves the open capture as it was', async ({ page }) => {
  await openCapture(page, TOUR);
  await dropFiles(page, NOT_CAPTURES[1]);
  await expect(page.getByRole('alert')).toContainText('notes.txt');
  await showView(page, 'Exchanges');
  await expect(matchCount(page)).toHaveText(TOUR_EXCHANGES);
  await expect(exchangeRows(page).first()).toContainText('192.0.2.21');
});

test('a capture cut off mid-packet gives what came before, and a warning', async ({ page }) => {
  await page.goto('./');
  await dropFiles(page, { name: 'cut.pcap', bytes: tourPcap().subarray(0, -7) });
  await whenReady(page);
  await expect(page.getByRole('alert')).toContainText(/cut off|ends/);
  await expect(matchCount(page)).toHaveText(TOUR_EXCHANGES);
});

test('a capture without RPC says so in every view', async ({ page }) => {
  await page.goto('./');
  await dropFiles(page, { name: 'quiet.pcap', bytes: new Scenario().pcap() });
  await whenReady(page);
  for (const view of ['Exchanges', 'Timeline', 'Latency', 'Files', 'Overview'] as const) {
    await showView(page, view);
    await expect(page.getByRole('tabpanel', { name: view })).toContainText(/no (RPC|NFS|packets|exchanges)/i);
  }
  await expect(page.locator('body')).not.toContainText(/NaN|Infinity|could not be shown/);
});

test('several files are one capture', async ({ page }) => {
  await openCapture(page, TOUR, 'v3-metadata-storm');
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('v3-tcp-tour.pcap.gz and 1 more');
  await expect(matchCount(page)).toHaveText('17,666 exchanges');
});
