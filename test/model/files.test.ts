import { expect, it } from 'vitest';
import { analysisOf } from '../../src/findings/analysis';
import { lastSeenAs } from '../../src/model/attributes';
import { FileTree, TREE_TOP } from '../../src/query/aggregate/file-tree';
import { listFiles, rankFiles } from '../../src/query/aggregate/files';
import { selectionOf } from '../../src/query/selection';
import { play, TOP } from './play';

const [DIR, LOG, GONE, IDLE, UNNAMED] = [2, 3, 4, 5, 6];

const played = play((client) => {
  client.mkdir(TOP, 'var', DIR);
  client.create(DIR, 'log', GONE);
  client.remove(DIR, 'log');
  client.access(GONE, 'NFS3ERR_STALE');
  client.create(DIR, 'log', LOG);
  client.write(LOG, 0, 100);
  client.read(LOG, 0, 40);
  client.link(LOG, TOP, 'alias');
  client.list(TOP, { idle: IDLE, bare: 0 });
  client.read(UNNAMED, 0, 500);
});

function outline(tree: FileTree, node = TREE_TOP, indent = ''): string[] {
  return Array.from(tree.childNodes(node), (child) => tree.entry(child)).flatMap((entry) => [
    `${indent}${entry.name} ${entry.calls}${entry.removed ? ' removed' : ''}`,
    ...outline(tree, entry.node, `${indent}  `),
  ]);
}

it('totals each handle, and lists those that were only seen', async () => {
  const { trace, id } = await played;
  const all = selectionOf(analysisOf(trace));
  const list = listFiles(all);
  const totals = (file: number) =>
    [list.calls, list.failures, list.bytesRead, list.bytesWritten, list.time].map(
      (column) => column[id(file)],
    );
  expect([...list.handles]).toEqual([TOP, DIR, GONE, LOG, IDLE, UNNAMED].map(id));
  expect(totals(LOG)).toEqual([4, 0, 40, 100, 800_000]);
  expect(totals(GONE)).toEqual([3, 1, 0, 0, 600_000]);
  expect([...rankFiles(all, 'bytes', Infinity).first]).toEqual([UNNAMED, LOG].map(id));
  expect([...rankFiles(all, 'calls', 2).first]).toEqual([LOG, GONE].map(id));
  expect([lastSeenAs(trace, id(UNNAMED)), lastSeenAs(trace, id(IDLE))]).toEqual([
    { type: 'file', size: 500 },
    { type: null, size: null },
  ]);
});

it('builds the tree, in which a file with two names counts once', async () => {
  const { trace, id, label } = await played;
  const tree = new FileTree(selectionOf(analysisOf(trace)));
  expect(outline(tree)).toEqual([
    '192.0.2.10 11',
    '  / 10',
    '    export 10',
    '      var 8',
    '        log 4',
    '        log 3 removed',
    '      alias 4',
    '      bare 0',
    '      idle 0',
    `  ${label(UNNAMED)} 1`,
  ]);
  const trail = tree.trailTo(tree.nodeOf(id(LOG)));
  expect(trail.map((node) => tree.entry(node).path)).toEqual([
    '',
    '/',
    '/export',
    '/export/var',
    '/export/var/log',
  ]);
});

it('keeps only the way to the files of the chosen rows', async () => {
  const { trace, id } = await played;
  const chosen = { analysis: analysisOf(trace), rows: Uint32Array.of(4) };
  const list = listFiles(chosen);
  const tree = new FileTree(chosen);
  expect([...list.handles]).toEqual([id(GONE)]);
  expect(outline(tree).map((line) => line.trim())).toEqual([
    '192.0.2.10 1',
    '/ 1',
    'export 1',
    'var 1',
    'log 1 removed',
  ]);
  expect(tree.trailTo(tree.nodeOf(id(LOG)))).toEqual([]);
});
