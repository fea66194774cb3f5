// Adds one descriptor to the catalogue, and nothing else.
import { describe, expect, it, vi } from 'vitest';
import { bytesSource } from '../../src/capture/source';
import { OpenCapture } from '../../src/library/open-capture';
import { nfs3 } from '../../src/protocols/nfs3';
import { statusOf } from '../../src/worker/capture-status';
import { questionsAbout } from '../../src/worker/questions';
import { exportedLines } from '../output/support';
import { Scenario } from '../support/scenario';

vi.mock('../../src/query/fields/contents', async (original) => {
  const module = await original();
  const spelling = {
    name: 'spelling',
    about: 'How long the name is',
    type: 'text',
    value({ trace, columns }, row) {
      const { length } = trace.names.text(columns.name[row]);
      return length === 0 ? null : length > 3 ? 'long' : 'short';
    },
    table: { position: 99, heading: 'Spelling', characters: 6 },
    csv: { position: 99 },
    grouping: { position: 99, heading: 'Spelling' },
  };
  return { ...module, CONTENT_FIELDS: [...module.CONTENT_FIELDS, spelling] };
});

describe('a new field', async () => {
  const scenario = new Scenario();
  const nfs = scenario.connect(nfs3);
  nfs.call('NULL').reply();
  for (const name of ['a', 'lengthy', 'b'])
    nfs
      .call('LOOKUP', { what: { dir: '01020304', name } })
      .reply({ status: 'NFS3ERR_NOENT', dir_attributes: null });
  const capture = await OpenCapture.read([bytesSource(scenario.pcap(), 'test.pcap')], {});
  const page = questionsAbout(capture, {});
  const status = statusOf(capture, { serial: 1, phase: 'ready', progress: 1 });
  const rows = (filter) => [...capture.select({ filter }).rows];

  it('is in filters, and their completion', () => {
    expect(['spelling == short', 'spelling contains on', '!spelling'].map(rows)).toEqual([[1, 3], [2], [0]]);
    const offered = (text) => page.complete(text, text.length).items.map((item) => item.text);
    expect([offered('spel'), offered('spelling == sh')]).toEqual([['spelling'], ['short']]);
  });

  it('sorts', () => {
    const sorted = (descending) => [...capture.sorted({}, { column: 'spelling', descending })];
    expect([sorted(false), sorted(true)]).toEqual([
      [2, 1, 3, 0],
      [1, 3, 2, 0],
    ]);
  });

  it('groups', () => {
    expect(status.groupings.at(-1)).toMatchObject({ heading: 'Spelling', field: 'spelling' });
    expect(page.groups('spelling', 10).groups).toMatchObject([
      { label: 'short', calls: 2, failures: 2, term: 'spelling == short' },
      { label: 'long', calls: 1, failures: 1, term: 'spelling == long' },
    ]);
  });

  it('is a column of the table, with "filter on this"', async () => {
    expect(status.columns.at(-1)).toMatchObject({ id: 'spelling', heading: 'Spelling' });
    const table = await page.tableRows(null, { start: 0, end: 4 });
    expect(table.rows.map(({ cells }) => cells.spelling)).toEqual(['', 'short', 'long', 'short']);
    expect(page.termsOf(2).spelling).toBe('spelling == long');
  });

  it('is a column of the CSV', async () => {
    const lines = await exportedLines(capture.analysis, 'csv');
    expect(lines.map((line) => line.trim().split(',').at(-1))).toEqual([
      'spelling',
      '',
      'short',
      'long',
      'short',
    ]);
  });
});
