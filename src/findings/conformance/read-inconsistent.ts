import { cached, countOf, firstFrom, formatCount, groupBy, indexesWhere, where } from '../../base';
import type { Model } from '../../model';
import { NFS_PROGRAM } from '../../protocols';
import { Flag, MALFORMED } from '../../trace';
import { phrasesOf } from '../phrases';
import type { Rule } from '../rule';
import { RESIZE_RACE } from '../thresholds';
import { type Fault, faultCases } from './faults';

/** `count` is the data's length, and `eof` says that it reaches the size (RFC 1813, 3.3.6; RFC 8881, 18.22). */
export const readInconsistent: Rule = {
  name: 'read-inconsistent',
  checks: 'READ replies that contradict themselves',
  find(model) {
    const reads = model.rowsOfKinds(({ program, name }) => program === NFS_PROGRAM && name === 'READ');
    const isSound = (row: number): boolean =>
      model.has(row, Flag.Transferred) && model.has(row, Flag.Range) && !model.has(row, MALFORMED);
    return faultCases(model, where(reads, isSound), faultsOf(model));
  },
};

/** By handle, the rising times at which its size was seen to change. */
const resizeTimes = cached((model: Model): Map<number, Float64Array> => {
  const { attributeChanges } = model.trace;
  const { handle, size, previous, row } = attributeChanges.columns;
  const changes = indexesWhere(
    attributeChanges.length,
    (at) => Math.abs(size[at] - size[previous[at] - 1]) > 0,
  );
  return new Map(
    groupBy(changes, (at) => handle[at]).map((group) => [
      handle[group[0]],
      Float64Array.from(group, (at) => model.endTime(row[at])).sort(),
    ]),
  );
});

/** A server reads the data and the size at different moments, so they may disagree while the file is being written. */
function holdsStill(model: Model, row: number): boolean {
  const times = resizeTimes(model).get(model.columns.handle[row]) ?? [];
  return !(times[firstFrom(times, model.columns.time[row])] <= model.endTime(row) + RESIZE_RACE);
}

function faultsOf(model: Model): Fault[] {
  const { offset, count, transferred, attributes } = model.columns;
  const size = (row: number): number => model.trace.attributeChanges.columns.size[attributes[row]];
  const end = (row: number): number => offset[row] + transferred[row];
  const reply = (row: number): string => `The reply (${phrasesOf(model).answered(row)})`;
  const asked = (row: number): string =>
    `It asked for ${countOf(count[row], 'byte')} at offset ${formatCount(offset[row])}.`;
  const sized = (row: number): string =>
    `${asked(row)} ${reply(row)} brings ${countOf(transferred[row], 'byte')} and gives the size as ${formatCount(size(row))}`;
  const hasSize = (row: number): boolean =>
    model.has(row, Flag.Size) && model.kind(row).version !== 2 && holdsStill(model, row);
  // NFSv2 has no `eof`, and the capture may have cut it off.
  const lacksEof = (row: number): boolean =>
    !model.has(row, Flag.EndOfFile | Flag.ReplyIncomplete) && model.kind(row).version !== 2;
  return [
    {
      severity: 'error',
      shows: (row) => model.has(row, Flag.CountMismatch),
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
      shows: (row) => model.has(row, Flag.EndOfFile) && end(row) < size(row) && hasSize(row),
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
