import { CREATE_MODES } from '../../../protocols/facts';
import { NameEvent } from '../../../trace/layouts';
import type { Rule, Sighting } from '../rule';
import { groupBy, indexesWhere, where } from '../survey/groups';
import { nameLog } from '../survey/name-log';
import type { Survey } from '../survey/survey';
import { CREATE_AFTER_REMOVE } from '../thresholds';

const GUARDED = CREATE_MODES.indexOf('GUARDED') + 1;

export const createConflict: Rule = {
  name: 'create-conflict',
  checks: 'Conflicts in creating files',
  find(survey) {
    const { createMode, retransmits, handle, name } = survey.is;
    // A resent create may have met its own file, which is `call-retransmitted`.
    const taken = where(
      survey.failedWith(['EXIST']),
      (row) => createMode[row] >= GUARDED && !retransmits[row],
    );
    const refused = where(survey.failedWith(['NOTSUPP']), (row) => createMode[row] > 0);
    return [
      ...groupBy(
        taken,
        (row) => handle[row],
        (row) => name[row],
      ).map((rows) => nameTaken(survey, rows)),
      ...survey.byPair(refused, createMode).map((rows) => modeRefused(survey, rows)),
      ...createsAfterRemoves(survey),
    ];
  },
};

function modeOf(survey: Survey, row: number): string {
  return CREATE_MODES[survey.is.createMode[row] - 1];
}

/** The row that made the file which a create ran into, or -1. */
function makerOf(survey: Survey, failure: number): number {
  const log = survey.shared(nameLog);
  for (
    let entry = log.last(survey.is.handle[failure], survey.is.name[failure]);
    entry >= 0;
    entry = log.previous[entry]
  ) {
    if (survey.firstFrame(log.row[entry]) > survey.lastFrame(failure)) continue;
    if (log.makes(entry)) return log.row[entry];
    if (!log.exists(entry) && survey.isBefore(log.row[entry], failure)) break;
  }
  return -1;
}

function nameTaken(survey: Survey, rows: Uint32Array): Sighting {
  const { say } = survey;
  const [first] = rows;
  const maker = makerOf(survey, first);
  const isRival = maker >= 0 && survey.client(maker) !== survey.client(first);
  return {
    severity: isRival ? 'warning' : 'info',
    rows,
    word: () => ({
      title: `${say.client(first)} could not create ${say.file(first)}: it exists`,
      detail: [
        `${say.client(first)} asked to create ${say.file(first)} only if it is new (${modeOf(survey, first)}), and got ${say.status(first)} (${say.answered(first)}).`,
        maker >= 0
          ? `${say.client(maker)}${isRival ? '' : ' itself'} had made it ${say.between(maker, first)} earlier (${say.procedure(maker)} by ${say.user(maker)}, ${say.sent(maker)}).`
          : 'The capture does not show who made it.',
        say.repeats(rows),
      ],
      advice:
        'For a lock file this is how it should work: check that its maker is still alive. Otherwise give each writer a name of its own, and rename the finished file into place.',
      paths: [survey.paths.of(first)],
      related: [maker],
    }),
  };
}

function modeRefused(survey: Survey, rows: Uint32Array): Sighting {
  const { say } = survey;
  const [first] = rows;
  return {
    severity: 'warning',
    rows,
    word: () => ({
      title: `${say.server(first)} does not support ${modeOf(survey, first)} creates`,
      detail: [
        `${say.client(first)} asked to create ${say.file(first)} in ${modeOf(survey, first)} mode, and got ${say.status(first)} (${say.answered(first)}).`,
        say.repeats(rows),
      ],
      advice:
        'Some clients fall back to a weaker mode, in which a resent create can fail on its own file; on others open() with O_EXCL fails. Use a server or a file system that supports the mode.',
      paths: [survey.paths.of(first)],
    }),
  };
}

function createsAfterRemoves(survey: Survey): Sighting[] {
  const { say, is } = survey;
  if (!survey.nfsRows('remove').length) return [];
  const log = survey.shared(nameLog);
  /** The client has usually looked the name up in between. */
  const removalBefore = (entry: number): number => {
    let before = log.previous[entry];
    while (log.event[before] === NameEvent.Missing) before = log.previous[before];
    return log.event[before] === NameEvent.Removed ? log.row[before] : -1;
  };
  const entries = indexesWhere(log.event.length, (entry) => {
    const removal = log.event[entry] === NameEvent.Created ? removalBefore(entry) : -1;
    const row = log.row[entry];
    return (
      removal >= 0 &&
      survey.client(removal) !== survey.client(row) &&
      is.time[row] - is.time[removal] <= CREATE_AFTER_REMOVE
    );
  });
  const { directory, name } = survey.trace.nameEvents.columns;
  return groupBy(
    entries,
    (entry) => directory[entry],
    (entry) => name[entry],
  ).map((group) => {
    const [row, removal] = [log.row[group[0]], removalBefore(group[0])];
    const rows = group.map((entry) => log.row[entry]).sort();
    return {
      severity: 'info',
      rows,
      word: () => ({
        title: `${say.client(row)} created ${say.file(row)} just after ${say.client(removal)} removed it`,
        detail: [
          `${say.client(removal)} removed ${say.file(row)} (${say.sent(removal)}), and ${say.client(row)} created it ${say.between(removal, row)} later (${say.sent(row)}).`,
          'In the other order, the new file would have been the one removed.',
          say.repeats(rows),
        ],
        advice:
          'If the two clients do not take turns on purpose, as with a lock file, make them: use a lock, or a name for each.',
        paths: [survey.paths.of(row)],
        related: [removal],
      }),
    };
  });
}
