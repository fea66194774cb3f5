import { describe, expect, test } from 'vitest';
import { analyze } from '../../src/findings/analysis';
import { selectionOf } from '../../src/query/selection';
import { exchangeDetail } from '../../src/worker/detail';
import { fieldAtByte, hasChildren, lineage, treeText } from '../../src/worker/flat-tree';
import { termsOf } from '../../src/worker/views/table';
import { labTrace } from '../support/traces';

describe.each([
  'v3-tcp-tour',
  'v3-locks',
  'v3-midstream-snaplen',
  'v3-ganesha-highport',
  'v3-krb5',
  'v42-tour',
])('in %s', async (name) => {
  const analysis = await analyze(await labTrace(name));
  const rows = Array.from({ length: analysis.trace.exchanges.length }, (_, row) => row);
  const details = await Promise.all(rows.map((row) => exchangeDetail(analysis, row)));
  const known = new Map();
  const matches = (term) =>
    known.get(term) ?? known.set(term, new Set(selectionOf(analysis, { filter: term }).rows)).get(term);

  test('filtering on any cell keeps its row', () => {
    const terms = rows.flatMap((row) =>
      Object.values(termsOf(analysis, row))
        .filter(Boolean)
        .map((term) => ({ row, term })),
    );
    expect(terms.length).toBeGreaterThan(rows.length * 6);
    expect(terms.filter(({ row, term }) => !matches(term).has(row))).toEqual([]);
  });

  test('filtering on any field keeps its exchange', () => {
    const terms = details.flatMap(({ fields }, row) =>
      Array.from({ length: fields.length }, (_, field) => ({
        row,
        at: lineage(fields, field)
          .map((each) => treeText(fields, each, 'name'))
          .join('.'),
        term: treeText(fields, field, 'term'),
      })).filter(({ term }) => term),
    );
    expect(terms.length).toBeGreaterThan(rows.length * 3);
    const strays = terms.filter(({ row, term }) => !matches(term).has(row));
    // An entry of a listing, or the source of a copy, leads to the exchanges about that file instead.
    expect(strays.filter(({ at }) => !/\.entries\.|argarray.*\.object$/.test(at))).toEqual([]);
  });

  test('the first byte of any field leads back to it', () => {
    const strays = [];
    for (const { fields, summary } of details) {
      for (let field = 0; field < fields.length; field++) {
        if (hasChildren(fields, field) || fields.start[field] >= fields.end[field]) continue;
        if (fieldAtByte(fields, lineage(fields, field)[0], fields.start[field]) !== field)
          strays.push([summary.row, treeText(fields, field, 'name')]);
      }
    }
    expect(strays).toEqual([]);
  });
});
