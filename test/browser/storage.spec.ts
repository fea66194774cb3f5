import { readFileSync } from 'node:fs';
import { expect, matchCount, openCapture, test } from './support/app';
import { expectGuardedCreate, GUARDED_CREATE, TOUR, TOUR_EXCHANGES } from './support/tour';

// What the first release stores. Never change it: every later release must open it.
const STORED = JSON.parse(readFileSync(new URL('fixtures/stored-v1.json', import.meta.url), 'utf8'));
const goHome = (page) => page.getByRole('button', { name: 'nfscope' }).click();
const tourEntry = (page) => page.getByRole('button', { name: /^v3-tcp-tour.pcap.gz/ });

test('what the first release stored still opens', async ({ page }) => {
  await page.goto('./robots.txt');
  await page.evaluate(
    ([{ settings, capture }, bytes]) =>
      new Promise((resolve) => {
        localStorage.setItem('nfscope.settings', JSON.stringify(settings));
        const opening = indexedDB.open('nfscope', 1);
        opening.onupgradeneeded = () => {
          opening.result.createObjectStore('captures', { keyPath: 'fingerprint' }).put(capture);
          opening.result
            .createObjectStore('copies')
            .put([new File([new Uint8Array(bytes)], capture.names[0])], capture.fingerprint);
        };
        opening.onsuccess = () => resolve(opening.result.close());
      }),
    [STORED, [...readFileSync(TOUR)]],
  );
  await page.goto('./');
  await expect(tourEntry(page)).toContainText(TOUR_EXCHANGES);
  await page.goto(`./#v=1&capture=${STORED.capture.fingerprint}&exchange=${GUARDED_CREATE}`);
  await expectGuardedCreate(page);
  await page.getByRole('button', { name: 'Share' }).click();
  await expect(page.getByRole('textbox', { name: 'Link', exact: true })).toHaveValue(
    /^https:\/\/tools.example.org\/nfscope\/#/,
  );
});

test('without storage, only the recent captures are lost', async ({ page }) => {
  await page.addInitScript(() => {
    for (const name of ['indexedDB', 'localStorage']) {
      Object.defineProperty(window, name, {
        get() {
          throw new DOMException('Denied', 'SecurityError');
        },
      });
    }
  });
  await openCapture(page, TOUR);
  await expect(matchCount(page)).toHaveText(TOUR_EXCHANGES);
  await goHome(page);
  await expect(page.getByText('captures are not remembered')).toBeVisible();
  await expect(page.getByRole('alert')).toHaveCount(0);
});

test('a full store keeps the entry without a copy, and then asks for the file by name', async ({ page }) => {
  await page.addInitScript(() => {
    const { put } = IDBObjectStore.prototype;
    IDBObjectStore.prototype.put = function (...values) {
      if (this.name === 'copies') throw new DOMException('Full', 'QuotaExceededError');
      return put.apply(this, values);
    };
  });
  await openCapture(page, TOUR);
  await goHome(page);
  await expect(tourEntry(page)).toContainText('no copy kept');
  await page.reload();
  await tourEntry(page).click();
  await expect(page.getByRole('main')).toContainText('It is v3-tcp-tour.pcap.gz');
});

test('nothing is kept once the user turns that off', async ({ page }) => {
  await page.goto('./');
  await page.getByRole('checkbox', { name: 'keep a copy' }).uncheck();
  await openCapture(page, TOUR);
  await expect(page).toHaveURL(/capture=/);
  await page.reload();
  await expect(page.getByRole('main')).toContainText('The capture is not in this browser');
});
