// The Linux client against knfsd, held to what was really done.
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { Model } from '../../src/model/model';
import { StateKind } from '../../src/protocols/facts';
import { decodeRows } from '../../src/trace/decode';
import { Flag } from '../../src/trace/layouts';
import { labTrace } from '../support/traces';

describe.each(['v40-tour', 'v41-tour', 'v42-tour'])('%s', async (name) => {
  const { truth } = JSON.parse(
    readFileSync(new URL(`../captures/${name}.truth.json`, import.meta.url), 'utf8'),
  );
  const trace = await labTrace(name);
  const paths = new Model(trace).paths;
  const rows = [...Array(trace.exchanges.length).keys()];
  const { columns } = trace.stateEvents;
  const events = [...Array(trace.stateEvents.length).keys()];
  const eventsOf = (kind) => events.filter((at) => columns.kind[at] === kind);

  it('has nothing malformed, cut or mismatched', async () => {
    const faults =
      Flag.CallMalformed |
      Flag.ReplyMalformed |
      Flag.CallIncomplete |
      Flag.ReplyIncomplete |
      Flag.ReplyMismatch;
    expect(rows.filter((row) => trace.exchanges.columns.flags[row] & faults)).toEqual([]);
    const decoded = await decodeRows(trace, rows);
    expect(decoded.flatMap(({ call, reply }) => call.malformed ?? reply.malformed ?? [])).toEqual([]);
  });

  it('ends with each file under its real path', () => {
    const handles = new Map(
      Array.from({ length: trace.handles.end }, (_, id) => [trace.handles.hex(id), id]),
    );
    expect(truth.final_paths.length).toBeGreaterThan(20);
    for (const { handle, path } of truth.final_paths)
      expect(paths.final(handles.get(handle))).toContain(path);
  });

  it('finds each recall, and the delegation that it is for', () => {
    const recalls = eventsOf(StateKind.Recalled);
    expect(
      recalls.map((at) => [trace.exchanges.columns.callFrame[columns.row[at]], paths.of(columns.row[at])]),
    ).toEqual(truth.delegation_recalls.map(({ frame, path }) => [frame, path]));
  });

  it.each([
    ['Closed', 'Opened'],
    ['Recalled', 'Delegated'],
    ['Returned', 'Delegated'],
    ['Unlocked', 'Locked'],
  ])('ties each %s to an earlier %s of the same file', (end, start) => {
    const began = (at) =>
      eventsOf(StateKind[start]).some(
        (first) =>
          first < at &&
          columns.state[first] === columns.state[at] &&
          columns.handle[first] === columns.handle[at],
      );
    expect(new Set(eventsOf(StateKind[end]).map(began))).toEqual(new Set([true]));
  });
});

it('reads on after an OPEN by CLAIM_DELEG_CUR_FH, where tshark 4.0 loses its place', async () => {
  const trace = await labTrace('v41-tour');
  const [{ call, reply }] = await decodeRows(trace, [trace.exchanges.columns.callFrame.indexOf(1014)]);
  expect(call.body.argarray[2].claim).toMatchObject({
    claim: 'CLAIM_DELEG_CUR_FH',
    oc_delegate_stateid: { seqid: 1 },
  });
  expect(call.body.argarray.map(({ argop }) => argop)).toEqual(reply.body.resarray.map(({ resop }) => resop));
  expect(call.body.argarray.length).toBeGreaterThan(3);
});
