import { expect, it } from 'vitest';
import { historyOf } from '../../src/model/history';
import { HoldKind, HoldStatus, NO_ROW } from '../../src/model/holds/hold-table';
import { nlm4 } from '../../src/protocols/nlm';
import { labTrace } from '../support/traces';
import { handleOf } from './client';
import { analysed, play } from './play';

const [A, B] = ['192.0.2.21', '192.0.2.22'];

/** Rows are given as the frames of their calls. */
function holdsOf({ trace, model }, handle: number) {
  const { length, columns } = historyOf(model, handle).holds;
  const frame = (row: number) => (row === NO_ROW ? null : trace.exchanges.columns.callFrame[row]);
  return Array.from({ length }, (_, at) => ({
    kind: Object.keys(HoldKind)[columns.kind[at]],
    status: Object.keys(HoldStatus)[columns.status[at]],
    client: trace.hosts.text(columns.client[at]),
    range: [columns.offset[at], columns.length[at]],
    frames: [columns.askedRow, columns.grantedRow, columns.endRow].map((rows) => frame(rows[at])),
    recalled: frame(columns.recalledRow[at]),
    state: columns.state[at],
    parent: columns.parent[at],
  }));
}

it("follows NLM's locks as the lab's timeline has them", async () => {
  const lab = analysed(await labTrace('v3-locks'));
  const holds = holdsOf(lab, lab.paths.fileOf(lab.trace.exchanges.columns.callFrame.indexOf(164)));
  expect(holds.map(({ client, status, range, frames }) => [client, status, range[1], frames])).toEqual([
    [A, 'Released', 100, [164, 164, 235]],
    [B, 'Denied', 100, [207, null, 207]],
    [B, 'Released', 100, [231, 252, 279]],
    [A, 'Cancelled', 100, [273, null, 276]],
    [A, 'Released', Infinity, [282, 282, 286]],
    [B, 'Released', Infinity, [284, 284, 288]],
    // Ended by the notice of the client's restart.
    [A, 'Lost', Infinity, [290, 290, 296]],
    [B, 'Released', Infinity, [302, 302, 305]],
  ]);
});

it('splits a lock of which the middle is unlocked', async () => {
  const played = await play((_, scenario) => {
    const nlm = scenario.connect(nlm4);
    const ask = (procedure: string, offset: number, length: number, svid = 7) => {
      const alock = { caller_name: 'a', fh: handleOf(2), oh: '01', svid, l_offset: offset, l_len: length };
      const args = { cookie: '01', block: false, exclusive: true, alock, reclaim: false, state: 1 };
      nlm.call(procedure, args).reply({ cookie: '01', stat: 'NLM4_GRANTED' });
    };
    ask('LOCK', 0, 100);
    ask('UNLOCK', 40, 20);
    ask('UNLOCK', 0, 0, 8);
    ask('UNLOCK', 0, 50);
  });
  expect(holdsOf(played, played.id(2)).map(({ status, range }) => [status, ...range])).toEqual([
    ['Released', 0, 100],
    ['Released', 0, 40],
    ['Held', 60, 40],
  ]);
});

it.each([
  ['v40-tour', 1079],
  ['v41-tour', 1011],
])('%s: ties opens, delegations and locks together', async (name, recallFrame) => {
  const lab = analysed(await labTrace(name));
  const holds = holdsOf(lab, lab.named('/srv/export/delegated.txt'));
  const opens = holds.filter(({ kind }) => kind === 'Open');
  expect(new Set(opens.map(({ client }) => client))).toEqual(new Set([A, B]));
  expect(opens.filter(({ status, frames }) => status !== 'Released' || frames.includes(null))).toEqual([]);

  const recalled = holds.filter((hold) => hold.recalled !== null);
  expect(recalled).toMatchObject([
    { kind: 'Delegation', client: A, status: 'Released', recalled: recallFrame },
  ]);
  expect(recalled[0].frames[2]).toBeGreaterThan(recallFrame);

  const locks = holds.filter(({ kind }) => kind === 'Lock');
  expect(locks.map(({ client, status }) => [client, status])).toEqual([
    [A, 'Released'],
    [B, 'Denied'],
  ]);
  for (const { parent, client } of [...recalled, ...locks]) {
    expect(opens.find(({ state }) => state === parent)?.client).toBe(client);
  }
});
