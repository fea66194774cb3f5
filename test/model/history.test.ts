import { describe, expect, it } from 'vitest';
import { changesAt } from '../../src/model/attributes';
import { historyOf } from '../../src/model/history';
import { Fate, writesOf } from '../../src/model/writes';
import { labTrace } from '../support/traces';
import { Client } from './client';
import { analysed, play, TOP } from './play';

const FILE = 10;
const NEW = { verf: '00000000000000b2' };

async function historyAfter(script: Parameters<typeof play>[0], file = FILE) {
  const { trace, model, id } = await play(script);
  return { trace, writes: writesOf(model), ...historyOf(model, id(file)) };
}

it('holds the rows of every client, and those that changed the name from outside', async () => {
  const script = (client, scenario) => {
    client.mkdir(TOP, 'd', 2);
    client.create(2, 'a', FILE);
    client.create(2, 'b', 11);
    new Client(scenario, { client: '192.0.2.22' }).read(FILE, 0, 1);
    client.rename(TOP, 'd', TOP, 'e');
    client.rename(2, 'b', 2, 'a');
    client.access(11);
  };
  expect([...(await historyAfter(script)).rows]).toEqual([2, 4, 5, 6]);
  expect([...(await historyAfter(script, 2)).rows]).toEqual([1, 2, 3, 5, 6]);
});

it('says which attributes changed', async () => {
  const { trace, attributeEntries } = await historyAfter((client) => {
    client.getattr(FILE, { size: 5 });
    client.getattr(FILE, { size: 5 });
    client.getattr(FILE, { size: 9, mode: 0o600 });
  });
  expect([...attributeEntries].map((entry) => trace.attributeChanges.columns.row[entry])).toEqual([1, 3]);
  expect(changesAt(trace, attributeEntries[0])).toContainEqual({ attribute: 'size', from: null, to: 5 });
  expect(changesAt(trace, attributeEntries[1])).toEqual([
    { attribute: 'size', from: 5, to: 9 },
    { attribute: 'mode', from: 0o644, to: 0o600 },
  ]);
});

describe('the fate of a write', () => {
  async function fatesAfter(script: Parameters<typeof play>[0]) {
    const { transfers, writes } = await historyAfter(script);
    return [...transfers].map((row) => [Object.keys(Fate)[writes.fateOf(row)], writes.settledBy(row)]);
  }

  it('is told from its reply and the commits after it', async () => {
    const fates = await fatesAfter((client) => {
      client.write(FILE, 0, 10);
      client.write(FILE, 10, 10, { stable: 'DATA_SYNC' });
      client.commit(FILE);
      client.write(FILE, 20, 10);
      client.write(FILE, 30, 10, { status: 'NFS3ERR_NOSPC' });
      client.read(FILE, 0, 10);
      client.inFlight(() => client.write(FILE, 40, 10));
    });
    expect(fates).toEqual([
      ['Committed', 3],
      ...['Stable', 'Unstable', 'Failed', 'Read', 'Unknown'].map((fate) => [fate, -1]),
    ]);
  });

  it('is not settled by a commit of another range, or one sent before its reply', async () => {
    const fates = await fatesAfter((client) => {
      client.write(FILE, 0, 10);
      client.write(FILE, 10, 10);
      const answerWrite = client.inFlight(() => client.write(FILE, 0, 5));
      const answerCommit = client.inFlight(() => client.commit(FILE, { count: 15 }));
      answerWrite();
      answerCommit();
    });
    expect(fates.map(([fate]) => fate)).toEqual(['Committed', 'Unstable', 'Unstable']);
  });

  it('is settled in parts, by commits of ranges and by stable writes', async () => {
    const fates = await fatesAfter((client) => {
      client.write(FILE, 0, 30);
      client.commit(FILE, { count: 10 });
      client.write(FILE, 10, 20, { stable: 'FILE_SYNC' });
    });
    expect(fates[0]).toEqual(['Committed', 3]);
  });

  it('is at risk when the new verifier shows only on another file', async () => {
    const fates = await fatesAfter((client) => {
      client.write(FILE, 0, 10);
      client.write(11, 0, 10, NEW);
    });
    expect(fates).toEqual([['AtRisk', 2]]);
  });

  it('is not put at risk by a late reply with the old verifier', async () => {
    const fates = await fatesAfter((client) => {
      const answerOld = client.inFlight(() => client.write(FILE, 0, 10));
      client.write(FILE, 10, 10, NEW);
      answerOld();
      client.commit(FILE, NEW);
    });
    expect(fates.map(([fate]) => fate)).toEqual(['AtRisk', 'Committed']);
  });

  it.each([
    ['a commit with another verifier', (client) => client.commit(FILE, NEW)],
    ['a write with another verifier', (client) => client.write(FILE, 10, 10, NEW)],
    ['a failed commit', (client) => client.commit(FILE, { status: 'NFS3ERR_IO' })],
  ])('is at risk after %s', async (_, trouble) => {
    const fates = await fatesAfter((client) => {
      client.write(FILE, 0, 10);
      trouble(client);
      client.write(FILE, 0, 10, NEW);
      client.commit(FILE, NEW);
    });
    expect([fates[0], fates.at(-1)]).toEqual([
      ['AtRisk', 2],
      ['Committed', 4],
    ]);
  });

  it('is at risk for the 11 writes that the client redid after the server restarted', async () => {
    const { model, named } = analysed(await labTrace('v3-server-reboot'));
    const { transfers } = historyOf(model, named('/srv/export/checkpoint.dat'));
    const fates = transfers.map((row) => writesOf(model).fateOf(row));
    const lengths = transfers.map((row) => model.columns.transferred[row]);
    const atRisk = lengths.filter((_, at) => fates[at] === Fate.AtRisk);
    expect([atRisk.length, atRisk.reduce((sum, length) => sum + length)]).toEqual([11, 720_896]);
    expect(fates).not.toContain(Fate.Unstable);
  });
});

it('groups writes into bursts, by client and by pause', async () => {
  const { trace, bursts } = await historyAfter((client, scenario) => {
    client.write(FILE, 100, 10);
    new Client(scenario, { client: '192.0.2.22' }).write(FILE, 500, 1);
    scenario.wait(900);
    client.write(FILE, 0, 20);
    client.read(FILE, 0, 1000);
    scenario.wait(1100);
    client.write(FILE, 200, 5);
  });
  const { client, firstRow, lastRow, writes, bytes, low, high } = bursts.columns;
  const described = Array.from({ length: bursts.length }, (_, at) => [
    trace.hosts.text(client[at]),
    ...[firstRow, lastRow, writes, bytes, low, high].map((column) => column[at]),
  ]);
  expect(described).toEqual([
    ['192.0.2.21', 1, 3, 2, 30, 0, 110],
    ['192.0.2.22', 2, 2, 1, 1, 500, 501],
    ['192.0.2.21', 5, 5, 1, 5, 200, 205],
  ]);
});
