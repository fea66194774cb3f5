import { Flag } from '../../../trace/layouts';
import { countOf } from '../../units';
import type { Rule, Wording } from '../rule';
import { INCOMPLETE, MALFORMED } from '../survey/census';
import { groupBy, mergeRows } from '../survey/groups';
import { listings, type Listing, type Page } from '../survey/listings';
import type { Survey } from '../survey/survey';

interface Loop {
  listing: Listing;
  /** The first page that shows it. */
  row: number;
  what(): string;
}

export const readdirLoop: Rule = {
  name: 'readdir-loop',
  checks: 'Listings that repeat or make no progress',
  find(survey) {
    const lastSeen = new Uint32Array(survey.trace.names.end);
    const loops = survey
      .shared(listings)
      .flatMap((listing) => repeatedName(survey, listing, lastSeen) ?? noProgress(survey, listing) ?? []);
    return groupBy([...loops.keys()], (at) => survey.is.handle[loops[at].row]).map((group) => ({
      severity: 'error',
      rows: mergeRows(
        Array.from(group, (at) => loops[at].listing.map(({ row }) => row)),
        survey.length,
      ),
      count: group.length,
      word: () => word(survey, loops[group[0]], group.length),
    }));
  },
};

/** `lastSeen` holds each name's latest entry plus one. It is shared by all listings, so that none has to clear it. */
function repeatedName(survey: Survey, listing: Listing, lastSeen: Uint32Array): Loop | null {
  const { name, cookie, fileid, row: rowOf } = survey.trace.nameEvents.columns;
  const rows = new Set<number>();
  for (const { row, start, end } of listing) {
    rows.add(row);
    for (let at = start; at < end; at++) {
      const earlier = lastSeen[name[at]] - 1;
      lastSeen[name[at]] = at + 1;
      if (earlier < 0 || name[at] === 0 || !rows.has(rowOf[earlier])) continue;
      // A name that is removed and made again during a listing may rightly come twice.
      const mayBeNew =
        cookie[earlier] !== cookie[at] && (fileid[earlier] !== fileid[at] || hasChanged(survey, listing));
      if (mayBeNew && rowOf[earlier] !== row) break;
      const place =
        rowOf[earlier] === row ? 'twice' : `again, after the page in ${survey.say.answered(rowOf[earlier])}`;
      return { listing, row, what: () => `lists ${survey.say.name(name[at])} ${place}` };
    }
  }
  return null;
}

/** By directory, the last row that showed it changed. */
function lastChanges(survey: Survey): Uint32Array {
  const { attributeChanges, handles } = survey.trace;
  const { handle, row, previous, mtime } = attributeChanges.columns;
  const last = new Uint32Array(handles.end);
  for (let at = 0; at < attributeChanges.length; at++)
    if (Math.abs(mtime[at] - mtime[previous[at] - 1]) > 0) last[handle[at]] = row[at];
  for (const row of survey.nfsRows('create', 'remove', 'rename'))
    last[survey.is.handle[row]] = Math.max(last[survey.is.handle[row]], row);
  return last;
}

function hasChanged(survey: Survey, [{ row }]: Listing): boolean {
  return survey.shared(lastChanges)[survey.is.handle[row]] > row;
}

function noProgress(survey: Survey, listing: Listing): Loop | null {
  const asked = new Set([0]);
  for (const page of listing) {
    asked.add(survey.is.offset[page.row]);
    const what = standstill(survey, page, asked);
    if (what) return { listing, row: page.row, what: () => what };
  }
  return null;
}

function standstill(survey: Survey, { row, start, end }: Page, asked: Set<number>): string {
  if (survey.has(row, Flag.EndOfFile | INCOMPLETE | MALFORMED)) return '';
  if (start === end) return 'has no entries, yet does not say that the directory ends';
  const last = survey.trace.nameEvents.columns.cookie[end - 1];
  if (!asked.has(last)) return '';
  return last === 0
    ? 'ends with the cookie 0, which means the start of the directory'
    : 'ends with a cookie that the client has already resumed from';
}

function word(survey: Survey, { listing, row, what }: Loop, count: number): Wording {
  const { say } = survey;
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
    paths: [survey.paths.of(row)],
  };
}
