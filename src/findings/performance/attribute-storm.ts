import {
  countOf,
  distribute,
  formatDuration,
  groupBy,
  idArray,
  type Ids,
  largestFirst,
  PairMap,
} from '../../base';
import type { Model } from '../../model';
import { NFS_PROGRAM } from '../../protocols';
import { Flag } from '../../trace';
import { listSome, percent, phrasesOf, times } from '../phrases';
import type { Description, Rule } from '../rule';
import { ATTRIBUTE_STORM } from '../thresholds';

export const attributeStorm: Rule = {
  name: 'attribute-storm',
  checks: 'Attributes asked for again and again',
  find(model) {
    const { repeatsBy, counts } = findRepeats(model);
    const isStorm = (count: number, pair: number): boolean =>
      count >=
      Math.max(ATTRIBUTE_STORM.repeats, model.index.pairNfsCalls[pair] * ATTRIBUTE_STORM.shareOfCalls);
    if (!counts.some(isStorm)) return [];
    return distribute(model.order.rows, repeatsBy, model.pairs.count + 1)
      .slice(1)
      .filter((rows, pair) => isStorm(rows.length, pair))
      .map((rows) => ({ severity: 'warning', rows, describe: () => describe(model, rows) }));
  },
};

interface Repeats {
  /** For each row that repeats a recent question and gets the same answer, its pair plus one. */
  repeatsBy: Ids;
  /** By pair. */
  counts: Uint32Array;
}

function findRepeats(model: Model): Repeats {
  const repeats = {
    repeatsBy: idArray(model.length, model.pairs.count + 1),
    counts: new Uint32Array(model.pairs.count),
  };
  model.index.byKind.forEach((rows, kind) => {
    const { program, action } = model.trace.kinds[kind];
    if (rows.length > 0 && program === NFS_PROGRAM && (action === 'getattr' || action === 'access'))
      markRepeats(model, rows, repeats);
  });
  return repeats;
}

/**
 * In a storm these rows are most of the trace. So a handle remembers who asked last
 * and when, and only a change of asker costs a look-up.
 */
function markRepeats(model: Model, rows: Uint32Array, { repeatsBy, counts }: Repeats): void {
  const { handle, flags, time, outcome, credential, connection } = model.columns;
  const pairIds = model.pairs.ids;
  const { within } = ATTRIBUTE_STORM;
  const isOk = Uint8Array.from(model.trace.outcomes, ({ short }) => Number(short === 'OK'));
  const isPerUser = model.does(rows[0], 'access');
  // Both hold their values plus one, so that 0 is none.
  const lastPair = new Uint32Array(model.trace.handles.end);
  const lastRow = new Uint32Array(model.trace.handles.end);
  const earlierAskers = new PairMap(0);
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    const file = handle[row];
    if (file === 0 || !isOk[outcome[row]]) continue;
    const pair = pairIds[2 * connection[row]] + 1;
    if (lastPair[file] !== pair && lastPair[file] !== 0) {
      earlierAskers.set(lastPair[file], file, lastRow[file]);
      lastRow[file] = earlierAskers.get(pair, file);
    }
    const last = lastRow[file] - 1;
    lastPair[file] = pair;
    lastRow[file] = row + 1;
    if (last < 0 || flags[row] & Flag.AttributesChanged || time[row] - time[last] > within) continue;
    if (isPerUser && credential[row] !== credential[last]) continue;
    repeatsBy[row] = pair;
    counts[pair - 1]++;
  }
}

function describe(model: Model, rows: Uint32Array): Description {
  const say = phrasesOf(model);
  const { columns } = model;
  const [first] = rows;
  const files = largestFirst(groupBy(rows, (row) => columns.handle[row]));
  return {
    title: `${say.client(first)} asked ${times(rows.length)} for attributes that had not changed`,
    detail: [
      `${say.procedures(rows)} calls repeated what ${say.server(first)} had told ${say.client(first)} less than a second before.`,
      `That is ${percent(rows.length / model.index.pairNfsCalls[model.pair(first)])} of its calls, for ${countOf(files.length, 'file')}, and ${formatDuration(model.timeWaiting(rows))} of waiting.`,
      `Most asked about: ${listSome(files, (file) => `${say.handle(file[0])} (${times(file.length)})`)}.`,
      'A client keeps attributes for three seconds or more unless told not to, so it is likely mounted with noac or actimeo=0.',
    ],
    advice:
      'Check the options with nfsstat -m, and allow even a second of caching (actimeo=1). If they are the defaults, the application opens the same files over and over: keep them open, or mount data that does not change with nocto.',
    paths: files.slice(0, 3).map(([row]) => model.paths.of(row)),
  };
}
