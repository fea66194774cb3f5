import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { StateKind } from '../../src/protocols/facts';
import { nlm1, nlm4 } from '../../src/protocols/nlm';
import { Flag } from '../../src/trace/layouts';
import { isUnanswered } from '../../src/trace/rows';
import { CLIENT, Scenario, SERVER } from '../support/scenario';
import { labTrace, traceOf } from '../support/traces';
import { FILE, LINK, LOCK } from './values';

const KINDS = Object.fromEntries(Object.entries(StateKind).map(([name, kind]) => [kind, name]));

function eventsOf(trace) {
  const { row, kind, owner, offset, length, exclusive, handle } = trace.stateEvents.columns;
  return Array.from({ length: trace.stateEvents.length }, (_, at) => ({
    frame: trace.exchanges.columns.callFrame[row[at]],
    handle: trace.handles.hex(handle[at]),
    text: `${KINDS[kind[at]]} ${trace.names.text(owner[at])} ${offset[at]}:${length[at]}${exclusive[at] ? ' W' : ''}`,
  }));
}

it('follows a contended lock between two Linux clients', async () => {
  const trace = await labTrace('v3-locks');
  const events = eventsOf(trace);
  expect(new Set(events.map((event) => event.handle)).size).toBe(1);
  expect(events.filter(({ frame }) => frame < 279).map(({ frame, text }) => `${frame} ${text}`)).toEqual([
    '164 LockAsked client-a pid 0 0:100 W',
    '164 Locked client-a pid 0 0:100 W',
    '201 LockAsked client-b pid 0 0:100 W',
    '201 Conflict pid 643 0:100 W',
    '207 LockAsked client-b pid 1 0:100 W',
    '231 LockAsked client-b pid 2 0:100 W',
    '235 LockAsked client-a pid 0 0:100',
    '235 Unlocked client-a pid 0 0:100',
    '252 Locked client-b pid 2 0:100 W',
    '273 LockAsked client-a pid 1 0:100 W',
    '276 LockAsked client-a pid 1 0:100 W',
    '276 Cancelled client-a pid 1 0:100 W',
  ]);
  expect(events.find(({ frame }) => frame === 290).text).toBe('LockAsked client-a pid 3 0:Infinity W');

  const { truth } = JSON.parse(
    readFileSync(new URL('../captures/v3-locks.truth.json', import.meta.url), 'utf8'),
  );
  const { callFrame, outcome } = trace.exchanges.columns;
  const answered = truth.lock_timeline.filter((step) => step.result);
  expect(answered.map(({ frame }) => trace.outcomes[outcome[callFrame.indexOf(frame)]].name)).toEqual(
    answered.map(({ result }) => result.replace('NLM_', 'NLM4_')),
  );
});

it.each([
  [nlm1, 'LCK', { ...LOCK, l_offset: 100, l_len: 50 }, '100:50'],
  [nlm4, 'NLM4', { ...LOCK, l_offset: '5368713216', l_len: '0' }, '5368713216:Infinity'],
])('ties one-way messages to their answers (%#)', async (program, prefix, alock, range) => {
  const scenario = new Scenario();
  const asking = scenario.connect(program, { transport: 'udp' });
  const answering = scenario.connect(program, { transport: 'udp', client: SERVER, server: CLIENT });
  const request = { block: false, exclusive: true, alock, reclaim: false, state: 1 };
  asking.call('LOCK_MSG', { ...request, cookie: '01' });
  asking.call('LOCK_MSG', { ...request, cookie: '02', alock: { ...alock, svid: 9 } });
  answering.call('LOCK_RES', { cookie: '02', stat: `${prefix}_DENIED` });
  answering.call('LOCK_RES', { cookie: '01', stat: `${prefix}_GRANTED` });
  const trace = await traceOf(scenario.pcap());

  const { related, outcome, handle, flags } = trace.exchanges.columns;
  const rows = [0, 1, 2, 3];
  expect(rows.map((row) => related[row] - 1)).toEqual([3, 2, 1, 0]);
  expect(rows.map((row) => trace.outcomes[outcome[row]].short)).toEqual(['OK', 'DENIED', 'DENIED', 'OK']);
  expect(rows.map((row) => trace.handles.hex(handle[row]))).toEqual(Array(4).fill(FILE));
  expect(rows.map((row) => (flags[row] & Flag.Callback) !== 0)).toEqual([false, false, true, true]);
  expect(rows.filter((row) => isUnanswered(trace, row))).toEqual([]);
  expect(eventsOf(trace).map(({ text }) => text)).toEqual([
    `LockAsked client7 pid 4127 ${range} W`,
    `LockAsked client7 pid 9 ${range} W`,
    `Locked client7 pid 4127 ${range} W`,
  ]);
});

it.each([
  ['two clients use one cookie, the grant goes by the hosts', '192.0.2.22', [`Locked ${CLIENT}`]],
  ['two owners on one client do, it is not guessed at', CLIENT, []],
])('when %s', async (_, second, grants) => {
  const scenario = new Scenario();
  const request = { cookie: '01', block: false, exclusive: true, reclaim: false, state: 1 };
  for (const [client, owner] of [
    [CLIENT, CLIENT],
    [second, 'other'],
  ])
    scenario
      .connect(nlm4, { client })
      .call('LOCK_MSG', { ...request, alock: { ...LOCK, oh: '00', caller_name: owner } });
  scenario
    .connect(nlm4, { client: SERVER, server: CLIENT })
    .call('LOCK_RES', { cookie: '01', stat: 'NLM4_GRANTED' });
  const events = eventsOf(await traceOf(scenario.pcap()));
  expect(events.map(({ text }) => text.replace(/ pid.*/, ''))).toEqual([
    `LockAsked ${CLIENT}`,
    'LockAsked other',
    ...grants,
  ]);
});

it('does not take an unanswered request about another file for a rival', async () => {
  const scenario = new Scenario();
  const request = { cookie: '01', block: false, exclusive: true, reclaim: false, state: 1 };
  const asking = scenario.connect(nlm4);
  asking.call('LOCK_MSG', { ...request, alock: { ...LOCK, fh: LINK, svid: 8 } });
  asking.call('LOCK_MSG', { ...request, alock: { ...LOCK, fh: FILE, svid: 9 } });
  scenario
    .connect(nlm4, { client: SERVER, server: CLIENT })
    .call('LOCK_RES', { cookie: '01', stat: 'NLM4_GRANTED' });
  const grants = eventsOf(await traceOf(scenario.pcap())).filter(({ text }) => text.startsWith('Locked'));
  expect(grants).toMatchObject([{ handle: FILE, text: expect.stringContaining('pid 9') }]);
});
