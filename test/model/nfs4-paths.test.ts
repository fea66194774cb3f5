import { expect, it } from 'vitest';
import { historyOf } from '../../src/model/history';
import { HoldStatus } from '../../src/model/holds/hold-table';
import { nfs4 } from '../../src/protocols/nfs4';
import { exchange, failing, op, operation } from '../support/nfs4';
import { Scenario } from '../support/scenario';
import { traceOf } from '../support/traces';
import { analysed } from './play';

const [ROOT, SRV, DATA, FILE] = ['aa01', 'aa02', 'aa03', 'aa04'];
const walk = (...names: string[]) => [op.putrootfh(), ...names.map(op.lookup)];

async function play(...compounds) {
  const scenario = new Scenario();
  const nfs = scenario.connect(nfs4);
  for (const operations of compounds) exchange(nfs, operations);
  const played = analysed(await traceOf(scenario.pcap()));
  return { ...played, shown: played.rows.map((row) => played.paths.of(row)) };
}

it('starts at the root, though no handle above the file is ever shown', async () => {
  const { shown, paths, id } = await play(
    [...walk('srv', 'data', 'f'), op.getfh(FILE)],
    [op.putfh(FILE), op.read(0, 1)],
    [...walk('srv'), failing('NOENT', op.lookup('none'))],
  );
  expect(shown).toEqual(['/srv/data/f', '/srv/data/f', '/srv/none']);
  expect(paths.final(id(FILE))).toEqual(['/srv/data/f']);
});

it('gives a walk without GETFH the handle that a later exchange shows', async () => {
  const { shown, paths, id } = await play(
    [...walk('srv', 'data', 'f'), op.read(0, 1)],
    [op.putrootfh(), op.getfh(ROOT)],
    [op.putfh(SRV), op.lookup('data'), op.getfh(DATA)],
    [op.putfh(ROOT), op.lookup('srv'), op.getfh(SRV)],
    [op.putfh(DATA), op.lookup('f'), op.getfh(FILE)],
  );
  expect(shown).toEqual(['/srv/data/f', '/', '/srv/data', '/srv', '/srv/data/f']);
  expect([paths.fileOf(0), paths.final(id(FILE)), paths.former(id(FILE))]).toEqual([
    id(FILE),
    ['/srv/data/f'],
    [],
  ]);
});

it('resolves one walk to the file that the name meant each time', async () => {
  const read = [op.putfh(DATA), op.lookup('f'), op.read(0, 1)];
  const { paths, id } = await play(
    read,
    [op.putfh(DATA), op.savefh(), op.rename('f', 'g')],
    [op.putfh(DATA), op.open('f', 1, { create: 'GUARDED4' }), op.getfh(SRV)],
    read,
    [op.putfh(DATA), op.lookup('g'), op.getfh(FILE)],
  );
  expect([paths.fileOf(0), paths.fileOf(3)]).toEqual([id(FILE), id(SRV)]);
});

it('moves what is below a directory whose handle is never shown', async () => {
  const { paths, id } = await play(
    [...walk('old', 'f'), op.getfh(FILE)],
    [op.putrootfh(), op.savefh(), op.rename('old', 'new')],
    [...walk('new', 'f'), op.savefh(), op.putrootfh(), op.link('alias')],
  );
  expect([paths.former(id(FILE)), paths.final(id(FILE))]).toEqual([['/old/f'], ['/new/f', '/alias']]);
});

it('goes up with LOOKUPP', async () => {
  const { shown, paths, id } = await play(
    [...walk('srv', 'data'), op.getfh(DATA)],
    [op.putfh(DATA), operation('LOOKUPP'), op.lookup('f'), op.getfh(FILE)],
    [op.putfh(DATA), operation('LOOKUPP'), op.getfh(SRV)],
    [op.putfh(SRV), op.access()],
  );
  expect(shown).toEqual(['/srv/data', '/srv/f', '/srv', '/srv']);
  expect(paths.final(id(FILE))).toEqual(['/srv/f']);
});

it('follows a COMPOUND of 30,000 steps', async () => {
  const { paths, id } = await play([...walk(...Array(30_000).fill('d')), op.lookup('f'), op.getfh(FILE)]);
  expect(paths.final(id(FILE))).toEqual(['<FH=????>/f']);
});

it('ends locks with their open, also when the OPEN had no GETFH', async () => {
  const { model, id } = await play(
    [op.putfh(DATA), op.open('f', 1)],
    [op.putfh(DATA), op.lookup('f'), op.getfh(FILE)],
    [op.putfh(FILE), op.lock('locker', 1, 2, { length: 10 })],
    [op.putfh(FILE), op.unlock(2, { length: 4 })],
    [op.putfh(FILE), op.close(1)],
  );
  const { length, columns } = historyOf(model, id(FILE)).holds;
  const rows = [columns.grantedRow, columns.endRow, columns.status].map((column) => [
    ...column.subarray(0, length),
  ]);
  expect(rows).toEqual([[0, 2, 3], [4, 3, 4], Array(3).fill(HoldStatus.Released)]);
});
