import { countOf, formatDuration, groupBy, largestFirst, where } from '../../base';
import { type Model, nameLog } from '../../model';
import { NameEvent } from '../../trace';
import { listSome, percent, phrasesOf, times } from '../phrases';
import type { Case, Description, Rule } from '../rule';
import { LOOKUP_MISSES, NOTICEABLE_WAIT } from '../thresholds';

export const lookupMisses: Rule = {
  name: 'lookup-misses',
  checks: 'Look-ups of names that do not exist',
  find(model) {
    // NFSv4 looks a name up as it opens it.
    const misses = where(model.failedWith(['NOENT']), (row) => model.does(row, 'lookup', 'open'));
    if (misses.length < LOOKUP_MISSES.misses) return [];
    const lookups = new Uint32Array(model.pairs.count);
    for (const row of model.nfsRows('lookup', 'open')) lookups[model.pair(row)]++;
    const beforeCreate = checksBeforeCreating(model);
    return model.byPair(where(misses, (row) => !beforeCreate[row])).flatMap((rows): Case[] => {
      const share = rows.length / lookups[model.pair(rows[0])];
      if (rows.length < LOOKUP_MISSES.misses || share < LOOKUP_MISSES.shareOfLookups) return [];
      const cost = model.timeWaiting(rows);
      return [
        {
          severity: cost >= NOTICEABLE_WAIT ? 'warning' : 'info',
          rows,
          describe: () => describe(model, rows, share, cost),
        },
      ];
    });
  },
};

/** Marks the rows in which a client only made sure that a name was free. */
function checksBeforeCreating(model: Model): Uint8Array {
  const log = nameLog(model);
  const marks = new Uint8Array(model.length);
  for (let entry = 0; entry < log.event.length; entry++)
    if (log.event[entry] === NameEvent.Missing && log.makes(log.next[entry])) marks[log.row[entry]] = 1;
  return marks;
}

function describe(model: Model, rows: Uint32Array, share: number, cost: number): Description {
  const say = phrasesOf(model);
  const { columns } = model;
  const [first] = rows;
  const names = largestFirst(groupBy(rows, (row) => columns.name[row]));
  const directories = largestFirst(groupBy(rows, (row) => columns.handle[row]));
  return {
    title: `${say.client(first)} looked ${times(rows.length)} for names that do not exist`,
    detail: [
      `${percent(share)} of its look-ups on ${say.server(first)} ended in ${say.status(first)}, leaving out those just before a create, and took ${formatDuration(cost)} in all.`,
      `They were for ${countOf(names.length, 'name')}, most often ${listSome(names, (group) => `${say.name(columns.name[group[0]])} (${times(group.length)})`)}, in ${listSome(directories, ([row]) => say.handle(row))}.`,
    ],
    advice:
      'A search path (PATH, LD_LIBRARY_PATH, PYTHONPATH, include directories) likely leads through NFS: shorten it, or put those entries last. If the same names recur, check for lookupcache=none or positive among the mount options.',
    paths: names.slice(0, 3).map(([row]) => model.paths.of(row)),
  };
}
