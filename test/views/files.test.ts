import { describe, expect, it } from 'vitest';
import { Fate } from '../../src/model/writes';
import { labViews, sum, truthOf } from './scope';

const ALL = { start: 0, end: 1000 };

function handleOf(views, name) {
  return views.fileRanking('calls', null, ALL).lines.find(({ path }) => path.endsWith(`/${name}`)).handle;
}

describe('the tree and the ranking', () => {
  it.each(['v3-tcp-tour', 'v3-locks', 'v42-tour'])(
    'lead from each line to as many calls as it counts in %s',
    async (name) => {
      const { views, rows } = await labViews(name);
      const lines = [...views.fileTree({}, null, ALL).lines, ...views.fileRanking('calls', null, ALL).lines];
      for (const { term, calls, path } of lines.filter(({ calls }) => calls > 0))
        expect(rows(term), `${path}: ${term}`).toHaveLength(calls);
    },
  );

  it('open the way to the chosen file, unless the user has closed it', async () => {
    const { views } = await labViews('v3-metadata-storm');
    const file = handleOf(views, 'module07/file03.c');
    expect(views.fileTree({}, null, ALL).lines.some(({ handle }) => handle === file)).toBe(false);

    const { lines, chosen } = views.fileTree({}, file, ALL);
    expect(lines[chosen]).toMatchObject({ name: 'file03.c', handle: file });
    const directory = lines[lines[chosen].parent];
    expect(directory).toMatchObject({ name: 'module07', open: true });
    expect(views.fileTree({ [directory.key]: false }, file, ALL).chosen).toBe(-1);
  });

  it('find a file by a name that it no longer has', async () => {
    const { under } = await labViews('v3-tcp-tour');
    const files = under('draft.txt')
      .fileTree({}, null, ALL)
      .lines.filter(({ type }) => type === 'file');
    expect(files).toContainEqual(expect.objectContaining({ name: 'final.txt', note: 'was draft.txt' }));
  });

  it('rank by the measure, and leave out files with none of it', async () => {
    const { views } = await labViews('v3-server-reboot');
    const { lines, count } = views.fileRanking('bytes', null, ALL);
    expect(lines[0].path).toBe('/srv/export/checkpoint.dat');
    expect(count).toBe(truthOf('v3-server-reboot').rpc.calls['NFS v3'].CREATE);
  });
});

describe('a history', () => {
  it('says what each operation did to the names', async () => {
    const { views } = await labViews('v3-tcp-tour');
    const { lines } = await views.operations(handleOf(views, 'final.txt'), 'changes', null, ALL);
    const told = lines.flatMap(({ name, effects }) =>
      effects.filter(({ about }) => about === 'name').map(({ text }) => `${name}: ${text}`),
    );
    expect(told.slice(0, 2)).toEqual(['CREATE: created as draft.txt', 'RENAME: renamed to final.txt']);
    expect(told[2]).toMatch(/^LINK: linked as /);
    expect(told[3]).toBe('RENAME: moved with its directory to /srv/export/archive/2024/final.txt');
  });

  it('narrows its operations to the filter, and says how many there are without it', async () => {
    const { views, under } = await labViews('v3-server-reboot');
    const file = handleOf(views, 'checkpoint.dat');
    const all = await views.operations(file, 'all', null, ALL);
    const commits = await under('proc == COMMIT').operations(file, 'all', null, ALL);
    expect(new Set(commits.lines.map(({ name }) => name))).toEqual(new Set(['COMMIT']));
    expect(commits.unfiltered).toBe(all.count);
  });

  it.each([
    [300, 60],
    [2, 2],
  ])('plots the writes that a restart put at risk, on a grid of %d by %d', async (columns, bands) => {
    const { views } = await labViews('v3-server-reboot');
    const { extents } = views.offsetPlot(handleOf(views, 'checkpoint.dat'), columns, bands);
    const atRisk = extents.filter(({ fate }) => fate === Fate.AtRisk);
    expect(sum(atRisk.map(({ count }) => count))).toBe(
      truthOf('v3-server-reboot').rewritten_after_verifier_change.writes,
    );
    expect(extents.every(({ settled, end }) => settled >= end)).toBe(true);
  });

  it('leads from each burst to its writes', async () => {
    const { views, rows } = await labViews('v3-server-reboot');
    const { bursts } = views.fileStory(handleOf(views, 'checkpoint.dat'), 10);
    expect(bursts.count).toBeGreaterThan(0);
    for (const { term, writes } of bursts.first) expect(rows(term)).toHaveLength(writes);
  });

  it('ties an open to its writes and its close by the stateid', async () => {
    const { views } = await labViews('v42-tour');
    const { lines } = await views.operations(handleOf(views, 'big.dat'), 0, null, ALL);
    expect([...new Set(lines.map(({ name }) => name))]).toEqual(
      expect.arrayContaining(['OPEN', 'WRITE', 'CLOSE']),
    );
    expect(lines.map(({ name }) => name)).not.toContain('GETATTR');
  });
});
