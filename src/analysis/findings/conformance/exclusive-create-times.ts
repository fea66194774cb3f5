import { CREATE_MODES } from '../../../protocols/facts';
import { countOf } from '../../units';
import type { Rule, Wording } from '../rule';
import { blindSpots } from '../survey/blind-spots';
import { where } from '../survey/groups';
import type { Survey } from '../survey/survey';
import { EXCLUSIVE_CREATE } from '../thresholds';

const EXCLUSIVE = CREATE_MODES.indexOf('EXCLUSIVE') + 1;

export const exclusiveCreateTimes: Rule = {
  name: 'exclusive-create-times',
  checks: "Create verifiers left in a file's times",
  find(survey) {
    const { createMode, resultHandle, handle } = survey.is;
    const creates = where(
      survey.nfsRows('create', 'open'),
      (row) => createMode[row] >= EXCLUSIVE && resultHandle[row] !== 0,
    );
    if (creates.length === 0) return [];
    const wasSet = new Uint8Array(survey.trace.handles.end);
    for (const row of survey.nfsRows('setattr')) wasSet[handle[row]] = 1;
    const unset = where(creates, (row) => !wasSet[resultHandle[row]] && isLeftThatWay(survey, row));
    return survey
      .byPair(unset)
      .map((rows) => ({ severity: 'warning', rows, word: () => word(survey, rows) }));
  },
};

/** The first attributes that the capture shows of the new file, as an entry of `attributeChanges`; or -1. */
function firstAttributes(survey: Survey, create: number): number {
  const { previous, row } = survey.trace.attributeChanges.columns;
  let first = -1;
  for (
    let at = survey.trace.handles.lastAttributes(survey.is.resultHandle[create]);
    at >= 0 && row[at] >= create;
    at = previous[at] - 1
  )
    first = at;
  return first;
}

function isLeftThatWay(survey: Survey, create: number): boolean {
  const file = survey.is.resultHandle[create];
  // Where a server gives many creates one handle, only one of them is looked into.
  if (survey.paths.createdBy(file) !== create || survey.paths.removal(file)) return false;
  const { mtime, ctime } = survey.trace.attributeChanges.columns;
  const first = firstAttributes(survey, create);
  // A server may keep the verifier somewhere else, and then the times are right from the start.
  if (!(Math.abs(mtime[first] - ctime[first]) > EXCLUSIVE_CREATE.oddTimeSeconds)) return false;
  const setsTimesItself = survey.trace
    .operationsOf(survey.is.operations[create])
    .some((opcode) => survey.kind(create).definition?.operations?.get(opcode)?.action === 'setattr');
  return (
    !setsTimesItself &&
    survey.wentOnFor(create) >= EXCLUSIVE_CREATE.wait &&
    survey.shared(blindSpots).isWhole(create, create)
  );
}

function word(survey: Survey, rows: Uint32Array): Wording {
  const { say } = survey;
  const [first] = rows;
  const mtime = new Date(survey.trace.attributeChanges.columns.mtime[firstAttributes(survey, first)] * 1000);
  const date = Number.isNaN(mtime.getTime())
    ? 'that is no date at all'
    : `of ${mtime.toISOString().split('T')[0]}`;
  return {
    title: `${say.client(first)} left ${say.file(first)} with a create verifier for its times`,
    detail: [
      `${say.client(first)} created ${say.file(first)} in ${CREATE_MODES[survey.is.createMode[first] - 1]} mode (${say.sent(first)}), and ${say.server(first)} kept the verifier in the file's times: the new file has an mtime ${date}.`,
      'The client must put that right with a SETATTR, and sent none.',
      rows.length > 1 && `It left ${countOf(rows.length, 'file')} so.`,
    ],
    advice:
      'Have the client send SETATTR with the mode and both times after every exclusive create; under NFSv4 the server must name those attributes in `attrset`. Until then, touch the files.',
    paths: Array.from(rows.subarray(0, 10), (row) => survey.paths.of(row)),
  };
}
