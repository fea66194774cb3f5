import { describe, expect, it } from 'vitest';
import { failing, op, operation } from '../support/nfs4';
import { DIRECTORY, FILE, last, MOUNT, OTHER, play, ROOT } from './play';

const lookUp = (directory, name, handle) => [op.putfh(directory), op.lookup(name), op.getfh(handle)];

describe('paths', () => {
  it('run from the root down', async () => {
    const row = await last(MOUNT, lookUp(ROOT, 'srv', DIRECTORY), lookUp(DIRECTORY, 'a', FILE), [
      op.putfh(FILE),
      op.read(0, 1),
    ]);
    expect(row.path).toBe('/srv/a');
  });

  it('follow a walk that asks only for the last handle', async () => {
    const walk = [op.putrootfh(), op.lookup('srv'), op.lookup('export'), op.lookup('a'), op.getfh(FILE)];
    expect(await last(walk)).toMatchObject({ path: '/srv/export/a', file: FILE });
    expect((await last(walk, [op.putfh(FILE), op.getattr()])).path).toBe('/srv/export/a');
  });

  it('take a handle from the filehandle attribute, as from GETFH', async () => {
    const found = [op.putrootfh(), op.lookup('a'), op.getattr({ size: '5', filehandle: FILE })];
    expect(await last(found)).toMatchObject({ file: FILE, size: 5 });
    const listed = [op.putfh(ROOT), op.readdir([{ cookie: '3', name: 'b', attrs: { filehandle: OTHER } }])];
    expect((await last(MOUNT, listed, [op.putfh(OTHER), op.getattr()])).path).toBe('/b');
  });

  it('give attributes to a handle that comes after them', async () => {
    const row = await last([op.putfh(DIRECTORY), op.lookup('a'), op.getattr({ size: '9' }), op.getfh(FILE)]);
    expect(row).toMatchObject({ file: FILE, size: 9 });
  });

  it('keep the attributes of a directory from the file that was opened in it', async () => {
    const opened = [op.open('a', 1), op.getfh(FILE), op.getattr({ type: 'NF4REG', size: '9' })];
    const row = await last([
      op.putfh(DIRECTORY),
      op.savefh(),
      ...opened,
      op.restorefh(),
      op.getattr({ type: 'NF4DIR', size: '4096' }),
    ]);
    expect(row.size).toBe(9);
    expect(row.explanation).not.toContain('directory');
  });

  it('go up with LOOKUPP', async () => {
    const up = [op.putfh(OTHER), operation('LOOKUPP'), op.lookup('b'), op.getfh(FILE)];
    const steps = [MOUNT, lookUp(ROOT, 'srv', DIRECTORY), lookUp(DIRECTORY, 'a', OTHER), up];
    expect((await last(...steps, [op.putfh(FILE), op.getattr()])).path).toBe('/srv/b');
  });

  it('move a name from the saved handle to the current one', async () => {
    const steps = [
      MOUNT,
      lookUp(ROOT, 'from', DIRECTORY),
      lookUp(ROOT, 'to', OTHER),
      lookUp(DIRECTORY, 'a', FILE),
    ];
    const rename = [op.putfh(DIRECTORY), op.savefh(), op.putfh(OTHER), op.rename('a', 'b')];
    expect((await last(...steps, rename)).path).toBe('/from/a');
    expect((await last(...steps, rename, [op.putfh(FILE), op.getattr()])).path).toBe('/to/b');
    const link = [op.putfh(FILE), op.savefh(), op.putfh(OTHER), op.link('c')];
    const remove = [op.putfh(DIRECTORY), op.remove('a')];
    expect((await last(...steps, link, remove, [op.putfh(FILE), op.getattr()])).path).toBe('/to/c');
  });

  it('name a directory that CREATE made', async () => {
    const made = [op.putrootfh(), op.mkdir('new'), op.getfh(DIRECTORY)];
    expect((await last(made, lookUp(DIRECTORY, 'a', FILE))).path).toBe('/new/a');
  });

  it('blame the step that failed, and the handle that was stale', async () => {
    const walk = [op.putrootfh(), op.lookup('srv'), failing('NOENT', op.lookup('typo')), op.lookup('a')];
    expect((await last(walk)).path).toBe('/srv/typo');
    const rename = [op.putfh(DIRECTORY), op.savefh(), failing('STALE', op.putfh(OTHER)), op.rename('a', 'b')];
    expect((await last(rename)).file).toBe(OTHER);
  });

  it('leave out named attributes', async () => {
    const hidden = [
      op.putfh(FILE),
      operation('OPENATTR', { createdir: false }),
      op.lookup('fork'),
      op.getfh(OTHER),
    ];
    const { trace, last: row } = await play([MOUNT, lookUp(ROOT, 'a', FILE), hidden]);
    expect(row.path).toBe('/a');
    expect(trace.nameEvents.length).toBe(2);
  });
});
