import { describe, expect, test } from 'vitest';
import {
  B,
  EVERY_VERSION,
  FILE,
  findingOf,
  LATER,
  mount,
  mounted,
  OTHER,
  ROOT,
  rulesOf,
  WITH_COMMIT,
} from './support';

describe.each(EVERY_VERSION)('readdir-loop in NFSv%i', (version) => {
  const entries = (names, firstCookie) =>
    [...names].map((name, at) => ({ name, cookie: firstCookie + at, fileid: name.charCodeAt(0) }));
  const listing = (...pages) =>
    mounted(version, (nfs) => {
      for (const [cookie, listed, options] of pages) nfs.readdir(ROOT, cookie, listed, options);
    });
  const FIRST = [0, entries('abc', 1)];
  const END = { eof: true };

  test.each([
    ['restarts on each page', [FIRST, [3, entries('abc', 1)], [3, entries('abc', 1)]], 'lists a again'],
    ['restarts with new cookies', [FIRST, [3, entries('abc', 4), END]], 'lists a again'],
    ['resumes one entry early', [FIRST, [3, entries('cd', 3), END]], 'lists c again'],
    ['repeats a cookie', [FIRST, [3, entries('de', 2)]], 'a cookie that the client has already resumed from'],
    ['ends a page with cookie 0', [[0, entries('a', 0)]], 'the cookie 0'],
    ['has an empty page', [FIRST, [3, []]], 'has no entries'],
  ])('finds a listing that %s', async (_, pages, words) => {
    const finding = await findingOf('readdir-loop', listing(...pages));
    expect(finding).toMatchObject({ count: 1, paths: ['/export'], detail: expect.stringContaining(words) });
  });

  test.each([
    ['pages that follow on', [FIRST, [3, entries('de', 4)], [5, [], END]]],
    ['a client that starts again', [FIRST, FIRST, [3, entries('de', 4), END]]],
    ['a client that goes back', [FIRST, [1, entries('bcd', 2), END]]],
    ['a client that asks for a page twice', [FIRST, [3, entries('de', 4)], [3, entries('de', 4)]]],
    ['a name that was made anew meanwhile', [FIRST, [3, [{ name: 'a', cookie: 4, fileid: 500 }], END]]],
  ])('allows %s', async (_, pages) => {
    expect(await rulesOf(listing(...pages))).toEqual([]);
  });
});

describe('identity-changed', () => {
  const twice = (version, attributes) =>
    mounted(version, (nfs) => {
      nfs.lookup(ROOT, 'data', FILE);
      nfs.getattr(FILE, { attributes });
    });
  const listedAs = (version, fileid, attributes) =>
    mounted(version, (nfs) => {
      nfs.readdir(ROOT, 0, [{ name: 'data', cookie: 1, fileid, file: FILE }], { eof: true });
      nfs.getattr(FILE, { attributes });
    });

  test.each(EVERY_VERSION)(
    'finds a new fileid or type in NFSv%i, and allows any other change',
    async (version) => {
      expect((await findingOf('identity-changed', twice(version, { fileid: 77 }))).detail).toMatch(
        /as fileid 2, and GETATTR .* as fileid 77/,
      );
      expect((await findingOf('identity-changed', twice(version, { type: 'DIR' }))).detail).toMatch(
        /as a file, and GETATTR .* as a directory/,
      );
      expect(await rulesOf(twice(version, { size: 1, mode: 0, uid: 5, mtime: 5 }))).toEqual([]);
    },
  );

  test.each(WITH_COMMIT)('finds a listing and GETATTR with different fileids in NFSv%i', async (version) => {
    expect(await findingOf('identity-changed', listedAs(version, 77))).toMatchObject({
      count: 1,
      paths: ['/export/data'],
    });
    expect(await rulesOf(listedAs(version, 2))).toEqual([]);
  });

  test('allows a mount point to be listed with the fileid of what lies beneath', async () => {
    expect(await rulesOf(listedAs(3, 77, { type: 'DIR' }))).toEqual([]);
  });
});

describe.each(EVERY_VERSION)('namespace-inconsistent after a removal in NFSv%i', (version) => {
  const known = (script) =>
    mounted(version, (nfs, scenario) => {
      nfs.lookup(ROOT, 'old', FILE);
      script(nfs, scenario);
    });
  const entry = { name: 'old', cookie: 9, fileid: 2 };

  test.each([
    ['found', (nfs) => nfs.lookup(ROOT, 'old', FILE)],
    ['listed', (nfs) => nfs.readdir(ROOT, 0, [entry], { eof: true })],
  ])('finds a name that is still %s, and says who else could explain it', async (_, look) => {
    const finding = await findingOf(
      'namespace-inconsistent',
      known((nfs) => [nfs.remove(ROOT, 'old'), look(nfs)]),
    );
    expect(finding).toMatchObject({
      severity: 'warning',
      paths: ['/export/old'],
      detail: expect.stringContaining('Another client'),
    });
  });

  test.each([
    ['another file under the name', (nfs) => [nfs.remove(ROOT, 'old'), nfs.lookup(ROOT, 'old', OTHER)]],
    [
      'a look-up that crossed the removal',
      (nfs) => {
        const call = nfs.lookup(ROOT, 'old', FILE, LATER);
        nfs.remove(ROOT, 'old');
        call.finish();
      },
    ],
    [
      'a listing that began before it',
      (nfs) => {
        nfs.readdir(ROOT, 0, [{ name: 'a', cookie: 1, fileid: 8 }]);
        nfs.remove(ROOT, 'old');
        nfs.readdir(ROOT, 1, [entry], { eof: true });
      },
    ],
    [
      'a rename between two names of one file',
      (nfs) => [
        nfs.lookup(ROOT, 'link', FILE),
        nfs.rename(ROOT, 'old', 'link'),
        nfs.lookup(ROOT, 'old', FILE),
      ],
    ],
  ])('allows %s', async (_, script) => {
    expect(await rulesOf(known(script))).toEqual([]);
  });

  test("is silent when a gap could hide another client's work", async () => {
    expect(
      await rulesOf(
        known((nfs, scenario) => {
          const other = mount(scenario, version, { client: B });
          nfs.remove(ROOT, 'old');
          other.rename(ROOT, 'link', 'old', { callLost: true, lost: true });
          nfs.lookup(ROOT, 'old', FILE);
          other.getattr(ROOT);
        }),
      ),
    ).toEqual(['capture-gaps']);
  });
});

describe.each(WITH_COMMIT)('creates in NFSv%i', (version) => {
  const createOver = (file, mode, pause = 0) =>
    mounted(version, (nfs, scenario) => {
      nfs.create(ROOT, 'lock', FILE);
      scenario.wait(pause);
      nfs.create(ROOT, 'lock', file, { mode });
    });

  test('namespace-inconsistent finds a GUARDED create that succeeds on a name that exists', async () => {
    expect((await findingOf('namespace-inconsistent', createOver(FILE, 'GUARDED', 60_000))).severity).toBe(
      'warning',
    );
    expect((await findingOf('namespace-inconsistent', createOver(OTHER, 'GUARDED'))).severity).toBe('info');
  });

  test('namespace-inconsistent allows UNCHECKED, and a new file long after', async () => {
    expect(await rulesOf(createOver(FILE, 'UNCHECKED'))).toEqual([]);
    expect(await rulesOf(createOver(OTHER, 'GUARDED', 60_000))).toEqual([]);
  });

  const exclusive = (attributes, then, pause = 5000) =>
    mounted(version, (nfs, scenario) => {
      nfs.create(ROOT, 'new', FILE, { mode: 'EXCLUSIVE', attributes });
      then(nfs);
      scenario.wait(pause);
      nfs.getattr(ROOT);
    });
  const ODD = { mtime: 7 };

  test('exclusive-create-times finds a verifier that stays in the times', async () => {
    const finding = await findingOf(
      'exclusive-create-times',
      exclusive(ODD, (nfs) => nfs.write(FILE, 0, 8)),
    );
    expect(finding).toMatchObject({
      paths: ['/export/new'],
      detail: expect.stringContaining('an mtime of 1970-01-01'),
    });
  });

  test('exclusive-create-times is silent after a SETATTR, seen or lost, with true times, and at the end of the capture', async () => {
    expect(await rulesOf(exclusive(ODD, (nfs) => nfs.setattr(FILE)))).toEqual([]);
    expect(await rulesOf(exclusive(ODD, (nfs) => nfs.setattr(FILE, { callLost: true })))).toEqual([
      'capture-gaps',
    ]);
    expect(await rulesOf(exclusive({}, () => {}))).toEqual([]);
    expect(await rulesOf(exclusive(ODD, () => {}, 10))).toEqual([]);
  });
});
