import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import type { Page } from '@playwright/test';
import { labCapture } from '../../support/traces';
import { detailPane, exchangeRows, expect, setFilter, showView } from './app';

// What tshark says of v3-tcp-tour.
export const TOUR = labCapture('v3-tcp-tour');
export const TOUR_EXCHANGES = '300 exchanges';
export const GUARDED_CREATE = '1044.28a9454a';

export const tourPcap = () => gunzipSync(readFileSync(TOUR));

/** Selects the second GUARDED create of guarded.txt, which the server refused. */
export async function selectGuardedCreate(page: Page) {
  await showView(page, 'Exchanges');
  await setFilter(page, 'createmode == GUARDED');
  await exchangeRows(page).filter({ hasText: 'EXIST' }).click();
  await expectGuardedCreate(page);
  await expect(page).toHaveURL(new RegExp(`exchange=${GUARDED_CREATE}`));
}

export async function expectGuardedCreate(page: Page) {
  await expect(detailPane(page)).toContainText('NFS3ERR_EXIST');
  await expect(detailPane(page)).toContainText('guarded.txt');
  await expect(detailPane(page)).toContainText('XID 0x28a9454a');
}
