import { Flag, NameEvent } from '../../../trace/layouts';
import { INCOMPLETE, MALFORMED } from './census';
import type { Survey } from './survey';

/** One reply to READDIR or READDIRPLUS. Its entries are the name events from `start` up to `end`. */
export interface Page {
  row: number;
  start: number;
  end: number;
}

/** Pages of one directory, each asked for with the last cookie of the one before. */
export type Listing = Page[];

export function listings(survey: Survey): Listing[] {
  const { nameEvents } = survey.trace;
  const { event, row: rowOf, cookie } = nameEvents.columns;
  const pages = new Map<number, Page>();
  for (let at = 0, page: Page | undefined; at < nameEvents.length; at++) {
    if (event[at] !== NameEvent.Listed) continue;
    if (page?.row !== rowOf[at] || page.end !== at)
      pages.set(rowOf[at], (page = { row: rowOf[at], start: at, end: at }));
    page.end++;
  }

  const all: Listing[] = [];
  const isRead = (row: number): boolean =>
    survey.succeeded(row) && survey.has(row, Flag.Cookie) && survey.is.handle[row] !== 0;
  for (const rows of survey.byPair(survey.nfsRows('readdir').filter(isRead), survey.is.handle)) {
    let listing: Listing = [];
    let expected = NaN;
    for (const row of rows) {
      const page = pages.get(row) ?? { row, start: 0, end: 0 };
      const asked = survey.is.offset[row];
      if (asked === 0 || asked !== expected || !survey.isBefore(listing[listing.length - 1].row, row))
        all.push((listing = []));
      listing.push(page);
      const goesOn = page.end > page.start && !survey.has(row, Flag.EndOfFile | INCOMPLETE | MALFORMED);
      expected = goesOn ? cookie[page.end - 1] : NaN;
    }
  }
  return all;
}
