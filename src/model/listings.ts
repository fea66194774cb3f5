import { cached } from '../base';
import { Flag, INCOMPLETE, MALFORMED, NameEvent } from '../trace';
import type { Model } from './model';

/** One reply to READDIR or READDIRPLUS. Its entries are the name events from `start` up to `end`. */
export interface ListingPage {
  row: number;
  start: number;
  end: number;
}

/** Pages of one directory, each asked for with the last cookie of the one before. */
export type Listing = ListingPage[];

export const listings = cached((model: Model): Listing[] => {
  const { nameEvents } = model.trace;
  const { event, row: rowOf, cookie } = nameEvents.columns;
  const pages = new Map<number, ListingPage>();
  for (let at = 0, page: ListingPage | undefined; at < nameEvents.length; at++) {
    if (event[at] !== NameEvent.Listed) continue;
    if (page?.row !== rowOf[at] || page.end !== at)
      pages.set(rowOf[at], (page = { row: rowOf[at], start: at, end: at }));
    page.end++;
  }

  const all: Listing[] = [];
  const isRead = (row: number): boolean =>
    model.succeeded(row) && model.has(row, Flag.Cookie) && model.columns.handle[row] !== 0;
  for (const rows of model.byPair(model.nfsRows('readdir').filter(isRead), model.columns.handle)) {
    let listing: Listing = [];
    let expected = NaN;
    for (const row of rows) {
      const page = pages.get(row) ?? { row, start: 0, end: 0 };
      const asked = model.columns.offset[row];
      if (asked === 0 || asked !== expected || !model.endedBefore(listing[listing.length - 1].row, row))
        all.push((listing = []));
      listing.push(page);
      const goesOn = page.end > page.start && !model.has(row, Flag.EndOfFile | INCOMPLETE | MALFORMED);
      expected = goesOn ? cookie[page.end - 1] : NaN;
    }
  }
  return all;
});
