import { Flag } from '../../../trace/layouts';
import { countOf, formatDuration } from '../../units';
import type { Rule, Wording } from '../rule';
import { NFS_PROGRAM } from '../survey/census';
import { distribute, groupBy, largestFirst, sumOf } from '../survey/groups';
import { PairIds } from '../survey/pair-ids';
import type { Survey } from '../survey/survey';
import { listSome, percent, times } from '../survey/words';
import { ATTRIBUTE_STORM } from '../thresholds';

export const attributeStorm: Rule = {
  name: 'attribute-storm',
  checks: 'Attributes asked for again and again',
  find(survey) {
    const repeatsBy = new Uint32Array(survey.length);
    survey.trace.kinds.forEach(({ program, action }, kind) => {
      if (program === NFS_PROGRAM && (action === 'getattr' || action === 'access'))
        markRepeats(survey, survey.census.byKind[kind], repeatsBy);
    });
    return distribute(null, repeatsBy, survey.length, survey.pairs + 1)
      .slice(1)
      .filter(
        (rows, pair) =>
          rows.length >=
          Math.max(ATTRIBUTE_STORM.repeats, survey.nfsCalls[pair] * ATTRIBUTE_STORM.shareOfCalls),
      )
      .map((rows) => ({ severity: 'warning', rows, word: () => word(survey, rows) }));
  },
};

/**
 * Marks, with its pair plus one, each row that repeats a recent question and gets the same answer. In a storm
 * these are most of the trace, so a handle remembers its last asker, and only a change of asker costs a look-up.
 */
function markRepeats(survey: Survey, rows: Uint32Array, repeatsBy: Uint32Array): void {
  if (rows.length === 0) return;
  const { handle, flags, time, outcome, credential } = survey.is;
  const isOk = Uint8Array.from(survey.trace.outcomes, ({ short }) => Number(short === 'OK'));
  const isPerUser = survey.does(rows[0], 'access');
  const askings = new PairIds(survey.trace.handles.end);
  const lastPair = new Uint32Array(survey.trace.handles.end);
  const lastAsking = new Uint32Array(survey.trace.handles.end);
  /** By asking, its last row plus one. */
  const lastRow = new Uint32Array(rows.length);
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    const file = handle[row];
    if (file === 0 || !isOk[outcome[row]]) continue;
    const pair = survey.pair(row) + 1;
    if (lastPair[file] !== pair) {
      lastPair[file] = pair;
      lastAsking[file] = askings.add(pair, file);
    }
    const last = lastRow[lastAsking[file]] - 1;
    lastRow[lastAsking[file]] = row + 1;
    if (last < 0 || flags[row] & Flag.AttributesChanged || time[row] - time[last] > ATTRIBUTE_STORM.within)
      continue;
    if (!isPerUser || credential[row] === credential[last]) repeatsBy[row] = pair;
  }
}

function word(survey: Survey, rows: Uint32Array): Wording {
  const { say, is } = survey;
  const [first] = rows;
  const files = largestFirst(groupBy(rows, (row) => is.handle[row]));
  return {
    title: `${say.client(first)} asked ${times(rows.length)} for attributes that had not changed`,
    detail: [
      `${say.procedures(rows)} calls repeated what ${say.server(first)} had told ${say.client(first)} less than a second before.`,
      `That is ${percent(rows.length / survey.nfsCalls[survey.pair(first)])} of its calls, about ${countOf(files.length, 'file')}, and ${formatDuration(sumOf(rows, is.latency))} of waiting.`,
      `Most asked about: ${listSome(files, (file) => `${say.handle(file[0])} (${times(file.length)})`)}.`,
      'A client keeps attributes for three seconds or more unless told not to, so it is likely mounted with noac or actimeo=0.',
    ],
    advice:
      'Check the options with nfsstat -m, and allow even a second of caching (actimeo=1). If they are the defaults, the application opens the same files over and over: keep them open, or mount data that does not change with nocto.',
    paths: files.slice(0, 3).map(([row]) => survey.paths.of(row)),
  };
}
