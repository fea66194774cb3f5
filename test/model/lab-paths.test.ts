import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { labTrace } from '../support/traces';
import { analysed } from './play';

const FOLDER = new URL('../captures/', import.meta.url);
const truths = readdirSync(FOLDER)
  .filter((file) => file.endsWith('.truth.json'))
  .map((file) => {
    const record = JSON.parse(readFileSync(new URL(file, FOLDER), 'utf8'));
    return { name: file.replace('.truth.json', ''), files: (record.truth ?? record).final_paths ?? [] };
  })
  .filter(({ files }) => files.length > 0);

it('has truth files to check', () => {
  expect(truths).toHaveLength(13);
});

it.each(truths)("$name ends with the paths that were on the server's disk", async ({ name, files }) => {
  const { paths, id } = analysed(await labTrace(name));
  const handles = [...new Set<string>(files.map((file) => file.handle))];
  const onDisk = (handle: string) => files.filter((file) => file.handle === handle).map((file) => file.path);
  expect(handles.map((handle) => paths.final(id(handle)).sort())).toEqual(
    handles.map((handle) => onDisk(handle).sort()),
  );
});

it.each(['v3-tcp-tour', 'v40-tour', 'v41-tour', 'v42-tour'])('%s: draft.txt is followed', async (name) => {
  const { paths, named } = analysed(await labTrace(name));
  const spans = paths.names(named('/srv/export/hardlink.txt'));
  expect(spans.map(({ path, began, ended }) => [paths.text(path), began, ended])).toEqual([
    ['/srv/export/docs/reports/2024/draft.txt', 'created', 'renamed'],
    ['/srv/export/docs/reports/2024/final.txt', 'renamed', 'moved'],
    ['/srv/export/hardlink.txt', 'linked', null],
    ['/srv/export/archive/2024/final.txt', 'moved', null],
  ]);
});

it('names the file behind a stale handle, and the call that removed it', async () => {
  const { trace, paths } = analysed(await labTrace('v3-stale-handle'));
  const { replyFrame, callFrame } = trace.exchanges.columns;
  const stale = replyFrame.indexOf(576);
  expect(paths.of(stale)).toBe('/srv/export/shared/data/results.csv');
  const { row, how } = paths.removal(paths.fileOf(stale));
  expect(how).toBe('removed');
  expect([callFrame[row], replyFrame[row]]).toContain(571);
});
