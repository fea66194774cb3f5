import { describe, expect, it } from 'vitest';
import { Client } from './client';
import { play, TOP } from './play';

const [DIR, OTHER, FILE, SECOND] = [2, 3, 10, 11];

describe('a path over time', () => {
  it('is the one that the file had when the call was sent, whoever renamed it', async () => {
    const { shown, paths, id } = await play((client, scenario) => {
      client.create(TOP, 'a', FILE);
      client.access(FILE);
      new Client(scenario, { client: '192.0.2.22' }).rename(TOP, 'a', TOP, 'b');
      client.access(FILE);
    });
    expect(shown()).toEqual(['/export/a', '/export/a', '/export/a', '/export/b']);
    expect([paths.final(id(FILE)), paths.former(id(FILE))]).toEqual([['/export/b'], ['/export/a']]);
    expect([paths.createdBy(id(FILE)), paths.removal(id(FILE))]).toEqual([1, null]);
    expect(paths.fileOf(3)).toBe(id(FILE));
  });

  it('follows the directory', async () => {
    const { paths, id } = await play((client) => {
      client.mkdir(TOP, 'old', DIR);
      client.create(DIR, 'f', FILE);
      client.rename(TOP, 'old', TOP, 'new');
      client.access(FILE);
    });
    expect(paths.of(4)).toBe('/export/new/f');
    expect(paths.names(id(FILE)).map((span) => ({ ...span, path: paths.text(span.path) }))).toEqual([
      { path: '/export/old/f', began: 'created', startRow: 2, ended: 'moved', endRow: 3 },
      { path: '/export/new/f', began: 'moved', startRow: 3, ended: null, endRow: -1 },
    ]);
  });

  it('ends when a rename replaces the file', async () => {
    const { paths, id } = await play((client) => {
      client.lookup(TOP, 'conf', FILE);
      client.create(TOP, 'conf.new', SECOND);
      client.rename(TOP, 'conf.new', TOP, 'conf');
      client.access(FILE, 'NFS3ERR_STALE');
    });
    expect(paths.of(4)).toBe('/export/conf');
    expect([paths.final(id(FILE)), paths.final(id(SECOND))]).toEqual([[], ['/export/conf']]);
    expect(paths.removal(id(FILE))).toEqual({ row: 3, how: 'replaced' });
    expect([3, 4].map((row) => paths.lookUp(id(TOP), 2, row))).toEqual([id(FILE), id(SECOND)]);
  });

  it('stays as it was after a remove, though the directory moves on', async () => {
    const { paths, id } = await play((client) => {
      client.mkdir(TOP, 'old', DIR);
      client.create(DIR, 'f', FILE);
      client.remove(DIR, 'f');
      client.rename(TOP, 'old', TOP, 'new');
      client.access(FILE, 'NFS3ERR_STALE');
      client.lookup(DIR, 'f', 0);
    });
    expect([paths.of(5), paths.of(6)]).toEqual(['/export/old/f', '/export/new/f']);
    expect([paths.fileOf(3), paths.fileOf(6)]).toEqual([id(FILE), 0]);
    expect(paths.removal(id(FILE))).toEqual({ row: 3, how: 'removed' });
  });

  it('is not changed by a rename or a remove that fails', async () => {
    const { paths, id } = await play((client) => {
      client.create(TOP, 'a', FILE);
      client.rename(TOP, 'a', TOP, 'b', 'NFS3ERR_ACCES');
      client.remove(TOP, 'a', 'NFS3ERR_ACCES');
    });
    expect(paths.final(id(FILE))).toEqual(['/export/a']);
    expect([paths.fileOf(2), paths.fileOf(3)]).toEqual([id(FILE), id(FILE)]);
  });

  it('is kept apart for each server', async () => {
    const { paths } = await play((client, scenario) => {
      client.lookup(TOP, 'a', FILE);
      new Client(scenario, { server: '192.0.2.11' }).access(FILE);
    });
    expect(paths.of(2)).toMatch(/^<FH=[0-9A-F]{4}>$/);
  });
});

describe('hard links', () => {
  it('give two names, and the older is shown while it lasts', async () => {
    const { paths, id } = await play((client) => {
      client.create(TOP, 'a', FILE);
      client.link(FILE, TOP, 'b');
      client.link(FILE, TOP, 'c');
      client.access(FILE);
      client.remove(TOP, 'a');
      client.access(FILE);
    });
    expect([paths.of(4), paths.of(6)]).toEqual(['/export/a', '/export/b']);
    expect(paths.final(id(FILE))).toEqual(['/export/b', '/export/c']);
    expect(paths.removal(id(FILE))).toBeNull();
  });

  it('both survive a rename of one onto the other', async () => {
    const { paths, id } = await play((client) => {
      client.create(TOP, 'a', FILE);
      client.link(FILE, TOP, 'b');
      client.rename(TOP, 'a', TOP, 'b');
    });
    expect(paths.final(id(FILE))).toEqual(['/export/a', '/export/b']);
  });

  it.each([
    [{ nlink: 2 }, ['/export/a', '/export/b']],
    [{ nlink: 1 }, ['/export/b']],
    [{ nlink: 2, type: 'NF3DIR' }, ['/export/b']],
  ])('are told from a move that the capture lacks, by %o', async (attributes, final) => {
    const { paths, id } = await play((client) => {
      client.lookup(TOP, 'a', FILE, attributes);
      client.lookup(TOP, 'b', FILE, attributes);
    });
    expect(paths.final(id(FILE))).toEqual(final);
  });
});

describe('a name that is learnt late', () => {
  it('labels earlier calls, with the path of their time', async () => {
    const { shown, paths, id } = await play((client) => {
      client.access(FILE);
      client.rename(TOP, 'old', TOP, 'new');
      client.rename(DIR, 'a', DIR, 'b');
      client.access(FILE);
      client.list(DIR, { b: FILE });
      client.lookup(TOP, 'new', DIR);
    });
    expect(shown().slice(0, 4)).toEqual(['/export/old/a', '/export/old', '/export/new/a', '/export/new/b']);
    expect(paths.former(id(FILE))).toEqual(['/export/old/a', '/export/new/a']);
    expect([paths.fileOf(2), paths.fileOf(3)]).toEqual([id(DIR), id(FILE)]);
  });

  it('reaches a create whose reply had no handle', async () => {
    const { paths, id } = await play((client) => {
      client.create(TOP, 'a', 0);
      client.lookup(TOP, 'a', FILE);
    });
    expect([paths.fileOf(1), paths.createdBy(id(FILE))]).toEqual([id(FILE), 1]);
  });

  it('does not make a creator of a create that met a file in use', async () => {
    const { paths, id } = await play((client) => {
      client.access(FILE);
      client.create(TOP, 'a', FILE);
    });
    expect([paths.of(1), paths.createdBy(id(FILE))]).toEqual(['/export/a', -1]);
  });

  it('is not given to an earlier file of that name', async () => {
    const { paths } = await play((client) => {
      client.remove(TOP, 'a');
      client.create(TOP, 'a', FILE);
    });
    expect(paths.fileOf(1)).toBe(0);
  });
});

describe('a change that the capture lacks', () => {
  it.each([
    ['another handle', SECOND],
    ['nothing', 0],
  ])('shows when the name means %s', async (_, file) => {
    const { paths, id } = await play((client) => {
      client.lookup(TOP, 'a', FILE);
      client.lookup(TOP, 'a', file);
    });
    expect([paths.final(id(FILE)), paths.former(id(FILE))]).toEqual([[], ['/export/a']]);
    expect(paths.removal(id(FILE))).toEqual({ row: 2, how: 'vanished' });
  });

  it('shows when a directory with known contents is removed', async () => {
    const { paths, id } = await play((client) => {
      client.mkdir(TOP, 'd', DIR);
      client.create(DIR, 'f', FILE);
      client.rmdir(TOP, 'd');
    });
    expect(paths.final(id(FILE))).toEqual([]);
  });
});

describe('exchanges that are in flight together', () => {
  it('a slow look-up names the removed file, and does not bring it back', async () => {
    const { paths, id } = await play((client) => {
      const answer = client.inFlight(() => client.lookup(TOP, 'a', FILE));
      client.remove(TOP, 'a');
      answer();
    });
    expect([paths.final(id(FILE)), paths.removal(id(FILE))]).toEqual([[], { row: 2, how: 'removed' }]);
  });

  it('a slow NOENT does not undo a create', async () => {
    const { paths, id } = await play((client) => {
      const answer = client.inFlight(() => client.lookup(TOP, 'a', 0));
      client.create(TOP, 'a', FILE);
      answer();
    });
    expect(paths.final(id(FILE))).toEqual(['/export/a']);
  });

  it.each([true, false])(
    'quick look-ups do not disturb a slow rename (name known before: %s)',
    async (known) => {
      const { paths, id } = await play((client) => {
        if (known) client.lookup(TOP, 'a', FILE);
        const answer = client.inFlight(() => client.rename(TOP, 'a', TOP, 'b'));
        client.lookup(TOP, 'a', 0);
        client.lookup(TOP, 'b', FILE);
        answer();
      });
      expect(paths.final(id(FILE))).toEqual(['/export/b']);
      expect(paths.former(id(FILE))).toEqual(['/export/a']);
    },
  );

  it('a slow rename is what replaced the file, though a look-up showed it first', async () => {
    const { paths, id } = await play((client) => {
      client.list(TOP, { a: FILE, b: SECOND });
      const answer = client.inFlight(() => client.rename(TOP, 'a', TOP, 'b'));
      client.lookup(TOP, 'b', FILE, { nlink: 1 });
      answer();
    });
    expect([paths.removal(id(SECOND)), paths.final(id(FILE))]).toEqual([
      { row: 2, how: 'replaced' },
      ['/export/b'],
    ]);
  });

  it('a slow remove takes the old file, and not the one made since', async () => {
    const { paths, id } = await play((client) => {
      client.create(TOP, 'a', FILE);
      const answer = client.inFlight(() => client.remove(TOP, 'a'));
      client.create(TOP, 'a', SECOND);
      answer();
    });
    expect([paths.removal(id(FILE)), paths.final(id(SECOND))]).toEqual([
      { row: 2, how: 'removed' },
      ['/export/a'],
    ]);
  });
});

describe('where a path starts', () => {
  it('is the handle, without a mount', async () => {
    const { paths, id, label } = await play((client) => client.lookup(DIR, 'a', FILE));
    expect([paths.of(1), paths.final(id(DIR))]).toEqual([`${label(DIR)}/a`, [label(DIR)]]);
  });

  it('is not disturbed by . and ..', async () => {
    const { shown, paths, id } = await play((client) => {
      client.lookup(TOP, 'd', DIR);
      client.list(DIR, { '.': DIR, '..': TOP });
      client.lookup(DIR, '.', DIR);
      client.lookup(DIR, '..', TOP);
      client.lookup(TOP, '..', TOP);
    });
    expect(shown()).toEqual(['/export/d', '/export/d', '/export/d', '/export', '/export']);
    expect([paths.final(id(TOP)), paths.final(id(DIR))]).toEqual([['/export'], ['/export/d']]);
  });

  it('gives a nested export one path, which follows a rename', async () => {
    const { shown, paths, id } = await play((client) => {
      client.mount('/export//d/e/', OTHER);
      client.lookup(TOP, 'd', DIR);
      client.lookup(DIR, 'e', OTHER);
      client.rename(TOP, 'd', TOP, 'x');
      client.lookup(OTHER, 'f', FILE);
    });
    expect(shown()).toEqual(['/export/d/e', '/export/d', '/export/d/e', '/export/d', '/export/x/e/f']);
    expect(paths.idOf(1)).toBe(paths.idOf(3));
    expect(paths.final(id(OTHER))).toEqual(['/export/x/e']);
  });

  it('is the export, though an unnamed directory holds it', async () => {
    const { paths } = await play((client) => {
      client.lookup(DIR, 'export', TOP);
      client.mount('/', OTHER);
      client.lookup(TOP, 'a', FILE);
      client.lookup(OTHER, 'b', SECOND);
    });
    expect([2, 3, 4].map((row) => paths.of(row))).toEqual(['/', '/export/a', '/b']);
  });
});

describe('trees that no file system has', () => {
  it('a cycle is cut', async () => {
    const { paths, id, label } = await play((client) => {
      client.lookup(DIR, 'a', OTHER);
      client.lookup(OTHER, 'b', DIR);
      client.lookup(FILE, 'self', FILE);
    });
    expect(paths.final(id(OTHER))).toEqual([`${label(DIR)}/a`]);
    expect(paths.at(id(FILE), 3)).toBe(`${label(FILE)}/self`);
  });

  it('a deep tree that is renamed again and again is cut, and shallow files are not', async () => {
    const { paths, id, label } = await play((client) => {
      for (let level = 1; level <= 1000; level++) client.lookup(level, 'd', level + 1);
      for (let turn = 0; turn < 1000; turn++) {
        client.rename(TOP, 'd', TOP, 'e');
        client.access(1001);
        client.rename(TOP, 'e', TOP, 'd');
        client.access(1001);
      }
    });
    const ids = paths.ids();
    expect(paths.of(1002)).toBe(`/export/e${'/d'.repeat(999)}`);
    expect(paths.text(ids.at(-1))).toBe(`${label(1000)}/d`);
    expect(paths.final(id(3))).toEqual(['/export/d/d']);
  }, 60_000);

  it('100,000 levels have short paths, in whatever order they are asked for', async () => {
    const LEVELS = 100_000;
    const { paths, id, label, rows } = await play((client) => {
      for (let level = 1; level <= LEVELS; level++) client.lookup(level, 'd', level + 1);
    });
    const backwards = rows.toReversed().map((row) => paths.idOf(row));
    expect(Uint32Array.from(backwards.reverse())).toEqual(paths.ids());
    expect(paths.of(1000)).toBe(`/export${'/d'.repeat(1000)}`);
    expect(paths.final(id(LEVELS + 1))).toEqual([`${label(LEVELS)}/d`]);
    expect(paths.end).toBeLessThan(2 * LEVELS);
  }, 60_000);
});
