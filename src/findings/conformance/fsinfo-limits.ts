import { countOf, greatest, groupBy, indexesWhere, where } from '../../base';
import type { Model } from '../../model';
import { MALFORMED } from '../../trace';
import { phrasesOf } from '../phrases';
import type { Case, Rule } from '../rule';

type Direction = 'read' | 'write';
const DIRECTIONS: Direction[] = ['read', 'write'];
/** Which file system a file lies on is told from at most this many of the server's offers. */
const OFFERS_COMPARED = 16;

/** A server states the largest READ and WRITE that it takes (RFC 1813, 3.3.19; RFC 8881, 5.8.2). */
export const fsinfoLimits: Rule = {
  name: 'fsinfo-limits',
  checks: 'Transfer sizes of zero, or over the limit',
  find: (model) => [...zeroOffers(model), ...DIRECTIONS.flatMap((direction) => overLimit(model, direction))],
};

function offersWhere(model: Model, keep: (offer: number) => boolean): number[] {
  const { transferLimits } = model.trace;
  return indexesWhere(
    transferLimits.length,
    (at) => keep(at) && !model.has(transferLimits.columns.row[at], MALFORMED),
  );
}

function zeroOffers(model: Model): Case[] {
  const say = phrasesOf(model);
  const limits = model.trace.transferLimits.columns;
  // In NFSv4, zero is what some servers say of the pseudo file system, which has no files to read or write.
  const zeros = offersWhere(
    model,
    (at) => (limits.read[at] === 0 || limits.write[at] === 0) && !isRoot4(model, at),
  );
  return groupBy(zeros, (at) => model.server(limits.row[at])).map((offers) => {
    const row = limits.row[offers[0]];
    const what = DIRECTIONS.filter((direction) => limits[direction][offers[0]] === 0)
      .join(' and ')
      .toUpperCase();
    return {
      severity: 'error',
      rows: model.order.merge([offers.map((at) => limits.row[at])]),
      describe: () => ({
        title: `${say.server(row)} offers a largest ${what} of 0 bytes`,
        detail: [
          `Its reply to ${say.call(row)} from ${say.client(row)} gives 0 as the most that one ${what} may carry (${say.answered(row)}).`,
          'Some clients then fall back to a tiny size, and others refuse to mount or never finish a transfer.',
        ],
        advice:
          'Fill in the largest and the preferred sizes with what the server can take, such as 1 MiB over TCP.',
        paths: [model.paths.of(row)],
      }),
    };
  });
}

function isRoot4(model: Model, offer: number): boolean {
  const row = model.trace.transferLimits.columns.row[offer];
  return model.kind(row).version === 4 && model.paths.of(row) === '/';
}

function overLimit(model: Model, direction: Direction): Case[] {
  const say = phrasesOf(model);
  const { columns } = model;
  const limits = model.trace.transferLimits.columns;
  const limit = limits[direction];
  const offersTo = new Map(
    groupBy(
      offersWhere(model, (at) => limit[at] > 0),
      (at) => model.pair(limits.row[at]),
    ).map((offers) => [model.pair(limits.row[offers[0]]), offers]),
  );
  if (offersTo.size === 0) return [];
  // The most that the server ever offered this client, so that a second file system cannot be mistaken for the first.
  const most = new Float64Array(model.pairs.count).fill(Infinity);
  for (const [pair, offers] of offersTo) most[pair] = limit[greatest(offers, (at) => limit[at])];
  const large = where(
    model.nfsRows(direction),
    (row) => columns.count[row] > most[model.pair(row)] && !model.has(row, MALFORMED),
  );
  const offerFor = (row: number): number | undefined =>
    offersTo
      .get(model.pair(row))
      ?.subarray(0, OFFERS_COMPARED)
      .find((at) => governs(model, at, row));
  const files = model.byPair(large, columns.handle).filter(([row]) => offerFor(row) !== undefined);
  return model.byPair(model.order.merge(files)).map((rows) => {
    const [first] = rows;
    const offer = offerFor(first) ?? 0;
    return {
      severity: direction === 'write' ? 'warning' : 'info',
      rows,
      describe: () => ({
        title: `${say.client(first)} sent a ${say.procedure(first)} larger than ${say.server(first)} allows`,
        detail: [
          `${say.server(first)} had offered at most ${countOf(limit[offer], 'byte')} (${say.answered(limits.row[offer])}), and ${say.call(first)} was for ${countOf(columns.count[first], 'byte')} (${say.sent(first)}).`,
          say.repeats(rows),
        ],
        advice: `The client should keep to the limit that it was given: lower its ${direction === 'read' ? 'rsize' : 'wsize'}. A server may answer with a short ${direction}, and some drop the connection.`,
        paths: [model.paths.of(first)],
        related: [limits.row[offer]],
      }),
    };
  });
}

/** The offer came first, in the same version, and for the row's file or a directory above it. */
function governs(model: Model, offer: number, row: number): boolean {
  const { row: rows, handle } = model.trace.transferLimits.columns;
  if (!model.endedBefore(rows[offer], row) || model.kind(rows[offer]).version !== model.kind(row).version)
    return false;
  if (handle[offer] === model.columns.handle[row]) return true;
  const top = model.paths.at(handle[offer], row);
  return model.paths.of(row)?.startsWith(top.endsWith('/') ? top : `${top}/`) ?? false;
}
