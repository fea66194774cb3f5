import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { listFiles } from '../../src/query/aggregate/files';
import { completeFilter } from '../../src/query/complete';
import { FILTER_NAMES } from '../../src/query/fields';
import { tokenize } from '../../src/query/lexer';
import { selectionOf } from '../../src/query/selection';
import { andFilters, filterTerm, handleTerm, kindTerm, quoteValue, statusWord } from '../../src/query/terms';
import { toText } from '../../src/xdr';
import { labAnalysis, select } from '../output/support';

function rowsWhere({ trace }, holds) {
  return Uint32Array.from({ length: trace.exchanges.length }, (_, row) => row).filter(holds);
}

describe('filter on this', () => {
  it('quotes any name so that it reads back the same', () => {
    const awkward = fc
      .string({ unit: fc.constantFrom(...'"“”\'\\\nx0 and=\u202e') })
      .map((text) => Buffer.from(text));
    const property = fc.property(fc.oneof(fc.uint8Array(), awkward), (bytes) => {
      expect(tokenize(quoteValue(toText(bytes))).map(({ text }) => text)).toEqual([toText(bytes)]);
    });
    fc.assert(property, { seed: 5, numRuns: 2000 });
    expect(filterTerm('name', 'and')).toBe('name == "and"');
    expect(filterTerm('latency', 1500, '>=')).toBe('latency >= 1500ns');
  });

  it.each(['v3-tcp-tour', 'v3-locks', 'v3-krb5', 'v41-tour', 'v3-midstream-snaplen'])(
    'is exact on %s',
    async (name) => {
      const analysis = await labAnalysis(name);
      const { trace, paths } = analysis;
      const { kind, outcome } = trace.exchanges.columns;
      for (const id of new Set(kind.subarray(0, trace.exchanges.length))) {
        const term = kindTerm(trace, trace.kinds[id]);
        expect(select(analysis, term), term).toEqual(rowsWhere(analysis, (row) => kind[row] === id));
      }
      for (const known of trace.outcomes.slice(1)) {
        const rows = rowsWhere(analysis, (row) => trace.outcomes[outcome[row]].short === known.short);
        expect(select(analysis, filterTerm('status', statusWord(known))), known.name).toEqual(rows);
      }
      const files = listFiles(selectionOf(analysis));
      for (const handle of files.handles.subarray(0, 50))
        expect(select(analysis, handleTerm(trace, handle, 'file'))).toHaveLength(files.calls[handle]);
      for (const row of rowsWhere(analysis, (at) => paths.of(at) !== null).subarray(0, 300))
        expect(select(analysis, filterTerm('path', paths.of(row))).includes(row)).toBe(true);
    },
  );

  it('adds a term without changing what the filter meant', () => {
    expect(andFilters('a or b', 'failed')).toBe('(a or b) && failed');
    expect(andFilters('(a || b) && name == "||"', '', 'failed')).toBe('(a || b) && name == "||" && failed');
    expect(andFilters('', 'a || b')).toBe('a || b');
  });
});

describe('completion', async () => {
  const tour = await labAnalysis('v3-tcp-tour');
  const offered = (text) => completeFilter(tour, text, text.length).items.map((item) => item.text);

  it('offers fields, then operators, then the values in this capture', () => {
    expect(offered('failed && (la')).toEqual(['latency', 'class']);
    expect(offered('rpc.x')).toEqual(['rpc.xid']);
    expect(offered('stable ')).toEqual(['==', '!=', 'in']);
    expect(offered('proc in {READ mk').toSorted()).toEqual(['MKDIR', 'MKNOD']);
    expect(offered('status == NO').toSorted()).toEqual(['NOENT', 'NOSPC', 'NOTEMPTY']);
    expect(offered('client==')).toEqual(['192.0.2.21']);
    expect(offered('name == "odd')).toEqual(['"odd names"']);
    expect(offered('proc == READ ')).toEqual(['&&', '||']);
  });

  it('replaces the whole word at the caret', () => {
    expect(completeFilter(tour, 'proc == WRxx && failed', 10)).toMatchObject({
      start: 8,
      end: 12,
      items: [{ text: 'WRITE' }],
    });
  });

  it('offers only values that are valid', async () => {
    for (const analysis of [tour, await labAnalysis('v41-tour')]) {
      for (const field of FILTER_NAMES) {
        const text = `${field} == `;
        for (const item of completeFilter(analysis, text, text.length).items)
          expect(() => select(analysis, text + item.text), text + item.text).not.toThrow();
      }
    }
  });
});
