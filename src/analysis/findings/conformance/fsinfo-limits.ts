import { countOf } from '../../units';
import type { Rule, Sighting } from '../rule';
import { MALFORMED } from '../survey/census';
import { greatest, groupBy, indexesWhere, mergeRows, where } from '../survey/groups';
import type { Survey } from '../survey/survey';

type Direction = 'read' | 'write';
const DIRECTIONS: Direction[] = ['read', 'write'];
/** Which file system a file lies on is told from at most this many of the server's offers. */
const OFFERS_COMPARED = 16;

export const fsinfoLimits: Rule = {
  name: 'fsinfo-limits',
  checks: 'Transfer sizes of zero, or over the limit',
  find: (survey) => [
    ...zeroOffers(survey),
    ...DIRECTIONS.flatMap((direction) => overLimit(survey, direction)),
  ],
};

function offersWhere(survey: Survey, keep: (offer: number) => boolean): number[] {
  const { transferLimits } = survey.trace;
  return indexesWhere(
    transferLimits.length,
    (at) => keep(at) && !survey.has(transferLimits.columns.row[at], MALFORMED),
  );
}

function zeroOffers(survey: Survey): Sighting[] {
  const { say } = survey;
  const limits = survey.trace.transferLimits.columns;
  // In NFSv4, zero is what some servers say of the pseudo file system, which has no files to read or write.
  const zeros = offersWhere(
    survey,
    (at) => (limits.read[at] === 0 || limits.write[at] === 0) && !isRoot4(survey, at),
  );
  return groupBy(zeros, (at) => survey.server(limits.row[at])).map((offers) => {
    const row = limits.row[offers[0]];
    const what = DIRECTIONS.filter((direction) => limits[direction][offers[0]] === 0)
      .join(' and ')
      .toUpperCase();
    return {
      severity: 'error',
      rows: mergeRows([offers.map((at) => limits.row[at])], survey.length),
      word: () => ({
        title: `${say.server(row)} offers a largest ${what} of 0 bytes`,
        detail: [
          `Its reply to ${say.call(row)} from ${say.client(row)} gives 0 as the most that one ${what} may carry (${say.answered(row)}).`,
          'Some clients then fall back to a tiny size, and others refuse to mount or never finish a transfer.',
        ],
        advice:
          'Fill in the largest and the preferred sizes with what the server can take, such as 1 MiB over TCP.',
        paths: [survey.paths.of(row)],
      }),
    };
  });
}

function isRoot4(survey: Survey, offer: number): boolean {
  const row = survey.trace.transferLimits.columns.row[offer];
  return survey.kind(row).version === 4 && survey.paths.of(row) === '/';
}

function overLimit(survey: Survey, direction: Direction): Sighting[] {
  const { say, is } = survey;
  const limits = survey.trace.transferLimits.columns;
  const limit = limits[direction];
  const offersTo = new Map(
    groupBy(
      offersWhere(survey, (at) => limit[at] > 0),
      (at) => survey.pair(limits.row[at]),
    ).map((offers) => [survey.pair(limits.row[offers[0]]), offers]),
  );
  if (offersTo.size === 0) return [];
  // The most that the server ever offered this client, so that a second file system cannot be mistaken for the first.
  const most = new Float64Array(survey.pairs).fill(Infinity);
  for (const [pair, offers] of offersTo) most[pair] = limit[greatest(offers, (at) => limit[at])];
  const large = where(
    survey.nfsRows(direction),
    (row) => is.count[row] > most[survey.pair(row)] && !survey.has(row, MALFORMED),
  );
  const offerFor = (row: number): number | undefined =>
    offersTo
      .get(survey.pair(row))
      ?.subarray(0, OFFERS_COMPARED)
      .find((at) => governs(survey, at, row));
  const files = survey.byPair(large, is.handle).filter(([row]) => offerFor(row) !== undefined);
  return survey.byPair(mergeRows(files, survey.length)).map((rows) => {
    const [first] = rows;
    const offer = offerFor(first) ?? 0;
    return {
      severity: direction === 'write' ? 'warning' : 'info',
      rows,
      word: () => ({
        title: `${say.client(first)} sent a ${say.procedure(first)} larger than ${say.server(first)} allows`,
        detail: [
          `${say.server(first)} had offered at most ${countOf(limit[offer], 'byte')} (${say.answered(limits.row[offer])}), and ${say.call(first)} was for ${countOf(is.count[first], 'byte')} (${say.sent(first)}).`,
          say.repeats(rows),
        ],
        advice: `The client should keep to the limit that it was given: lower its ${direction === 'read' ? 'rsize' : 'wsize'}. A server may answer with a short ${direction}, and some drop the connection.`,
        paths: [survey.paths.of(first)],
        related: [limits.row[offer]],
      }),
    };
  });
}

/** The offer came first, in the same version, and for the row's file or a directory above it. */
function governs(survey: Survey, offer: number, row: number): boolean {
  const { row: rows, handle } = survey.trace.transferLimits.columns;
  if (!survey.isBefore(rows[offer], row) || survey.kind(rows[offer]).version !== survey.kind(row).version)
    return false;
  if (handle[offer] === survey.is.handle[row]) return true;
  const top = survey.paths.at(handle[offer], row);
  return survey.paths.of(row)?.startsWith(top.endsWith('/') ? top : `${top}/`) ?? false;
}
