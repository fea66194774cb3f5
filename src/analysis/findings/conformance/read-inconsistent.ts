import { firstFrom } from '../../../base/sorting';
import { NFS_PROGRAM } from '../../../protocols/program-names';
import { Flag } from '../../../trace/layouts';
import { countOf, formatCount } from '../../units';
import type { Rule } from '../rule';
import { MALFORMED } from '../survey/census';
import { groupBy, indexesWhere, where } from '../survey/groups';
import type { Survey } from '../survey/survey';
import { RESIZE_RACE } from '../thresholds';
import { sightFaults, type Fault } from './faults';

export const readInconsistent: Rule = {
  name: 'read-inconsistent',
  checks: 'READ replies that contradict themselves',
  find(survey) {
    const reads = survey.rowsOfKinds(({ program, name }) => program === NFS_PROGRAM && name === 'READ');
    const isSound = (row: number): boolean =>
      survey.has(row, Flag.Transferred) && survey.has(row, Flag.Range) && !survey.has(row, MALFORMED);
    return sightFaults(survey, where(reads, isSound), faultsOf(survey));
  },
};

/** By handle, the rising times at which its size was seen to change. */
function resizeTimes(survey: Survey): Map<number, Float64Array> {
  const { attributeChanges } = survey.trace;
  const { handle, size, previous, row } = attributeChanges.columns;
  const changes = indexesWhere(
    attributeChanges.length,
    (at) => Math.abs(size[at] - size[previous[at] - 1]) > 0,
  );
  return new Map(
    groupBy(changes, (at) => handle[at]).map((group) => [
      handle[group[0]],
      Float64Array.from(group, (at) => survey.endTime(row[at])).sort(),
    ]),
  );
}

/** A server reads the data and the size at different moments, so they may disagree while the file is being written. */
function holdsStill(survey: Survey, row: number): boolean {
  const times = survey.shared(resizeTimes).get(survey.is.handle[row]) ?? [];
  return !(times[firstFrom(times, survey.is.time[row])] <= survey.endTime(row) + RESIZE_RACE);
}

function faultsOf(survey: Survey): Fault[] {
  const { offset, count, transferred, attributes } = survey.is;
  const size = (row: number): number => survey.trace.attributeChanges.columns.size[attributes[row]];
  const end = (row: number): number => offset[row] + transferred[row];
  const reply = (row: number): string => `The reply (${survey.say.answered(row)})`;
  const asked = (row: number): string =>
    `It asked for ${countOf(count[row], 'byte')} at offset ${formatCount(offset[row])}.`;
  const sized = (row: number): string =>
    `${asked(row)} ${reply(row)} brings ${countOf(transferred[row], 'byte')} and gives the size as ${formatCount(size(row))}`;
  const hasSize = (row: number): boolean =>
    survey.has(row, Flag.Size) && survey.kind(row).version !== 2 && holdsStill(survey, row);
  // NFSv2 has no `eof`, and the capture may have cut it off.
  const lacksEof = (row: number): boolean =>
    !survey.has(row, Flag.EndOfFile | Flag.ReplyIncomplete) && survey.kind(row).version !== 2;
  return [
    {
      severity: 'error',
      shows: (row) => survey.has(row, Flag.CountMismatch),
      title: 'sent READ replies whose count is not the length of their data',
      detail: (row) =>
        `${reply(row)} says ${countOf(transferred[row], 'byte')} in \`count\`, and carries another amount.`,
      advice:
        'Set `count` to the length of the data that is sent. Clients differ in which of the two they believe.',
    },
    {
      severity: 'error',
      shows: (row) => transferred[row] > count[row],
      title: 'sent more data than a READ asked for',
      detail: (row) => `${asked(row)} ${reply(row)} brings ${formatCount(transferred[row])}.`,
      advice: 'Never return more than `count`: the client has no room for it.',
    },
    {
      severity: 'error',
      shows: (row) => survey.has(row, Flag.EndOfFile) && end(row) < size(row) && hasSize(row),
      title: 'reported the end of a file too early',
      detail: (row) => `${sized(row)}, yet sets \`eof\`. The client may take the rest of the file for zeros.`,
      advice:
        'Set `eof` only when the offset plus the count reaches the size. A short read alone is not the end.',
    },
    {
      severity: 'error',
      shows: (row) => transferred[row] > 0 && end(row) > size(row) && hasSize(row),
      title: 'sent data from beyond the size of a file',
      detail: (row) => `${sized(row)}.`,
      advice: 'Return attributes from after the read, and no bytes past the size in them.',
    },
    {
      severity: 'error',
      shows: (row) => transferred[row] === 0 && count[row] > 0 && lacksEof(row),
      title: 'answered READ with no data and no end of file',
      detail: (row) =>
        `${asked(row)} ${reply(row)} brings none and does not set \`eof\`, so the client can only ask again or fail with EIO.`,
      advice: 'Set `eof` when the offset is at or past the size, and otherwise return some data or an error.',
    },
    {
      severity: 'info',
      shows: (row) => count[row] > 0 && end(row) === size(row) && lacksEof(row) && hasSize(row),
      title: 'did not mark the end of a file',
      detail: (row) => `${sized(row)}, yet does not set \`eof\`. That costs some clients one more READ.`,
      advice: 'Set `eof` whenever the offset plus the count reaches the size.',
    },
  ];
}
