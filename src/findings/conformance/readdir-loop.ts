import { cached, countOf, groupBy } from '../../base';
import { type Listing, type ListingPage, listings, type Model } from '../../model';
import { Flag, INCOMPLETE, MALFORMED } from '../../trace';
import { phrasesOf } from '../phrases';
import type { Description, Rule } from '../rule';

interface Loop {
  listing: Listing;
  /** The first page that shows it. */
  row: number;
  what(): string;
}

/** A cookie leads on to the entries after its own (RFC 1813, 3.3.16 and 3.3.17; RFC 8881, 18.23). */
export const readdirLoop: Rule = {
  name: 'readdir-loop',
  checks: 'Listings that repeat or make no progress',
  find(model) {
    const lastSeen = new Uint32Array(model.trace.names.end);
    const loops = listings(model).flatMap(
      (listing) => repeatedName(model, listing, lastSeen) ?? noProgress(model, listing) ?? [],
    );
    return groupBy([...loops.keys()], (at) => model.columns.handle[loops[at].row]).map((group) => ({
      severity: 'error',
      rows: model.order.merge(Array.from(group, (at) => loops[at].listing.map(({ row }) => row))),
      count: group.length,
      describe: () => describe(model, loops[group[0]], group.length),
    }));
  },
};

/** `lastSeen` holds each name's latest entry plus one. It is shared by all listings, so that none has to clear it. */
function repeatedName(model: Model, listing: Listing, lastSeen: Uint32Array): Loop | null {
  const { name, cookie, fileid, row: rowOf } = model.trace.nameEvents.columns;
  const rows = new Set<number>();
  for (const { row, start, end } of listing) {
    rows.add(row);
    for (let at = start; at < end; at++) {
      const earlier = lastSeen[name[at]] - 1;
      lastSeen[name[at]] = at + 1;
      if (earlier < 0 || name[at] === 0 || !rows.has(rowOf[earlier])) continue;
      // A name that is removed and made again during a listing may rightly come twice.
      const mayBeNew =
        cookie[earlier] !== cookie[at] && (fileid[earlier] !== fileid[at] || hasChanged(model, listing));
      if (mayBeNew && rowOf[earlier] !== row) break;
      const place =
        rowOf[earlier] === row
          ? 'twice'
          : `again, after the page in ${phrasesOf(model).answered(rowOf[earlier])}`;
      return { listing, row, what: () => `lists ${phrasesOf(model).name(name[at])} ${place}` };
    }
  }
  return null;
}

/** By directory, the position of the last row that showed it changed. */
const lastChanges = cached((model: Model): Uint32Array => {
  const { attributeChanges, handles } = model.trace;
  const { handle, row, previous, mtime } = attributeChanges.columns;
  const { positions } = model.order;
  const last = new Uint32Array(handles.end);
  for (let at = 0; at < attributeChanges.length; at++)
    if (Math.abs(mtime[at] - mtime[previous[at] - 1]) > 0) last[handle[at]] = positions[row[at]];
  for (const row of model.nfsRows('create', 'remove', 'rename'))
    last[model.columns.handle[row]] = Math.max(last[model.columns.handle[row]], positions[row]);
  return last;
});

function hasChanged(model: Model, [{ row }]: Listing): boolean {
  return lastChanges(model)[model.columns.handle[row]] > model.order.positions[row];
}

function noProgress(model: Model, listing: Listing): Loop | null {
  const asked = new Set([0]);
  for (const page of listing) {
    asked.add(model.columns.offset[page.row]);
    const what = standstill(model, page, asked);
    if (what) return { listing, row: page.row, what: () => what };
  }
  return null;
}

function standstill(model: Model, { row, start, end }: ListingPage, asked: Set<number>): string {
  if (model.has(row, Flag.EndOfFile | INCOMPLETE | MALFORMED)) return '';
  if (start === end) return 'has no entries, yet does not say that the directory ends';
  const last = model.trace.nameEvents.columns.cookie[end - 1];
  if (!asked.has(last)) return '';
  return last === 0
    ? 'ends with the cookie 0, which means the start of the directory'
    : 'ends with a cookie that the client has already resumed from';
}

function describe(model: Model, { listing, row, what }: Loop, count: number): Description {
  const say = phrasesOf(model);
  return {
    title: `The listing of ${say.handle(row)} from ${say.server(row)} does not move on`,
    detail: [
      listing.length > 1
        ? `${say.client(row)} read ${countOf(listing.length, 'page')} of ${say.handle(row)} with ${say.procedure(row)}, each from the last cookie of the one before.`
        : `${say.client(row)} read ${say.handle(row)} with ${say.procedure(row)}.`,
      `The page in ${say.answered(row)} ${what()}.`,
      'A client then shows names twice, reports a readdir loop, or never finishes.',
      count > 1 && `${countOf(count, 'listing')} of this directory went that way.`,
    ],
    advice:
      'The server must resume just after the entry whose cookie it is given, and give each entry a cookie of its own, never 0. Cookies that are cut to 32 bits, or hashes that collide, do this too.',
    paths: [model.paths.of(row)],
  };
}
