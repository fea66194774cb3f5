import { NameEvent } from '../../../trace/layouts';
import { countOf, formatDuration } from '../../units';
import type { Rule, Sighting, Wording } from '../rule';
import { groupBy, largestFirst, where } from '../survey/groups';
import { nameLog } from '../survey/name-log';
import type { Survey } from '../survey/survey';
import { listSome, percent, times } from '../survey/words';
import { LOOKUP_MISSES, NOTICEABLE_WAIT } from '../thresholds';

export const lookupMisses: Rule = {
  name: 'lookup-misses',
  checks: 'Look-ups of names that do not exist',
  find(survey) {
    // NFSv4 looks a name up as it opens it.
    const misses = where(survey.failedWith(['NOENT']), (row) => survey.does(row, 'lookup', 'open'));
    if (misses.length < LOOKUP_MISSES.misses) return [];
    const lookups = new Uint32Array(survey.pairs);
    for (const row of survey.nfsRows('lookup', 'open')) lookups[survey.pair(row)]++;
    const beforeCreate = checksBeforeCreating(survey);
    return survey.byPair(where(misses, (row) => !beforeCreate[row])).flatMap((rows): Sighting[] => {
      const share = rows.length / lookups[survey.pair(rows[0])];
      if (rows.length < LOOKUP_MISSES.misses || share < LOOKUP_MISSES.shareOfLookups) return [];
      const cost = survey.timeWaiting(rows);
      return [
        {
          severity: cost >= NOTICEABLE_WAIT ? 'warning' : 'info',
          rows,
          word: () => word(survey, rows, share, cost),
        },
      ];
    });
  },
};

/** Marks the rows in which a client only made sure that a name was free. */
function checksBeforeCreating(survey: Survey): Uint8Array {
  const log = survey.shared(nameLog);
  const marks = new Uint8Array(survey.length);
  for (let entry = 0; entry < log.event.length; entry++)
    if (log.event[entry] === NameEvent.Missing && log.makes(log.next[entry])) marks[log.row[entry]] = 1;
  return marks;
}

function word(survey: Survey, rows: Uint32Array, share: number, cost: number): Wording {
  const { say, is } = survey;
  const [first] = rows;
  const names = largestFirst(groupBy(rows, (row) => is.name[row]));
  const directories = largestFirst(groupBy(rows, (row) => is.handle[row]));
  return {
    title: `${say.client(first)} looked ${times(rows.length)} for names that do not exist`,
    detail: [
      `${percent(share)} of its look-ups on ${say.server(first)} ended in ${say.status(first)}, leaving out those just before a create, and took ${formatDuration(cost)} in all.`,
      `They were for ${countOf(names.length, 'name')}, most often ${listSome(names, (group) => `${say.name(is.name[group[0]])} (${times(group.length)})`)}, in ${listSome(directories, ([row]) => say.handle(row))}.`,
    ],
    advice:
      'A search path (PATH, LD_LIBRARY_PATH, PYTHONPATH, include directories) likely leads through NFS: shorten it, or put those entries last. If the same names recur, check for lookupcache=none or positive among the mount options.',
    paths: names.slice(0, 3).map(([row]) => survey.paths.of(row)),
  };
}
