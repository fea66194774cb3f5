import { countOf, where } from '../../base';
import { blindSpots, type Model } from '../../model';
import { CREATE_MODES } from '../../protocols';
import { phrasesOf } from '../phrases';
import type { Description, Rule } from '../rule';
import { EXCLUSIVE_CREATE } from '../thresholds';

const EXCLUSIVE = CREATE_MODES.indexOf('EXCLUSIVE') + 1;

/** A server may keep the verifier in the times, so the client must set them (RFC 1813, 3.3.8; RFC 8881, 18.16). */
export const exclusiveCreateTimes: Rule = {
  name: 'exclusive-create-times',
  checks: "Create verifiers left in a file's times",
  find(model) {
    const { createMode, resultHandle, handle } = model.columns;
    const creates = where(
      model.nfsRows('create', 'open'),
      (row) => createMode[row] >= EXCLUSIVE && resultHandle[row] !== 0,
    );
    if (creates.length === 0) return [];
    const wasSet = new Uint8Array(model.trace.handles.end);
    for (const row of model.nfsRows('setattr')) wasSet[handle[row]] = 1;
    const unset = where(creates, (row) => !wasSet[resultHandle[row]] && isLeftThatWay(model, row));
    return model
      .byPair(unset)
      .map((rows) => ({ severity: 'warning', rows, describe: () => describe(model, rows) }));
  },
};

/** The first attributes that the capture shows of the new file, as an entry of `attributeChanges`; or -1. */
function firstAttributes(model: Model, create: number): number {
  const { previous, row } = model.trace.attributeChanges.columns;
  let first = -1;
  for (
    let at = model.trace.handles.lastAttributes(model.columns.resultHandle[create]);
    at >= 0 && !model.order.precedes(row[at], create);
    at = previous[at] - 1
  )
    first = at;
  return first;
}

function isLeftThatWay(model: Model, create: number): boolean {
  const file = model.columns.resultHandle[create];
  // Where a server gives many creates one handle, only one of them is looked into.
  if (model.paths.createdBy(file) !== create || model.paths.removal(file)) return false;
  const { mtime, ctime } = model.trace.attributeChanges.columns;
  const first = firstAttributes(model, create);
  // A server may keep the verifier somewhere else, and then the times are right from the start.
  if (!(Math.abs(mtime[first] - ctime[first]) > EXCLUSIVE_CREATE.oddTimeSeconds)) return false;
  const setsTimesItself = model.trace
    .operationsOf(model.columns.operations[create])
    .some((opcode) => model.kind(create).definition?.operations?.get(opcode)?.action === 'setattr');
  return (
    !setsTimesItself &&
    model.wentOnFor(create) >= EXCLUSIVE_CREATE.wait &&
    blindSpots(model).isWhole(create, create)
  );
}

function describe(model: Model, rows: Uint32Array): Description {
  const say = phrasesOf(model);
  const [first] = rows;
  const mtime = new Date(model.trace.attributeChanges.columns.mtime[firstAttributes(model, first)] * 1000);
  const date = Number.isNaN(mtime.getTime())
    ? 'that is no date at all'
    : `of ${mtime.toISOString().split('T')[0]}`;
  return {
    title: `${say.client(first)} left ${say.file(first)} with a create verifier for its times`,
    detail: [
      `${say.client(first)} created ${say.file(first)} in ${CREATE_MODES[model.columns.createMode[first] - 1]} mode (${say.sent(first)}), and ${say.server(first)} kept the verifier in the file's times: the new file has an mtime ${date}.`,
      'The client must put that right with a SETATTR, and sent none.',
      rows.length > 1 && `It left ${countOf(rows.length, 'file')} so.`,
    ],
    advice:
      'Have the client send SETATTR with the mode and both times after every exclusive create; under NFSv4 the server must name those attributes in `attrset`. Until then, touch the files.',
    paths: Array.from(rows.subarray(0, 10), (row) => model.paths.of(row)),
  };
}
