import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { nfs3 } from '../../src/protocols/nfs3';
import { completeFilter } from '../../src/query/complete';
import { fieldNamed } from '../../src/query/fields';
import { compileGlob } from '../../src/query/glob';
import { NameTexts } from '../../src/query/name-texts';
import { selectionOf } from '../../src/query/selection';
import { sortedRows } from '../../src/query/sort';
import { filterTerm } from '../../src/query/terms';
import { NameTable } from '../../src/trace/interned';
import { viewOf } from '../../src/xdr';
import { analysisOf, select } from '../output/support';
import { Scenario } from '../support/scenario';

const NAMES = ['a', 'a.b', 'ab', 'a0', 'B', 'ж😀b', 'b-a'];

/** Each name in each, three deep. */
function treeCapture() {
  const scenario = new Scenario();
  const nfs = scenario.connect(nfs3);
  const handleOf = (node) => node.toString(16).padStart(8, '0');
  for (let node = 1; node <= 7 + 7 ** 2 + 7 ** 3; node++) {
    const what = { dir: handleOf(Math.floor((node - 1) / 7)), name: NAMES[node % 7] };
    nfs
      .call('LOOKUP', { what })
      .reply({ status: 'NFS3_OK', object: handleOf(node), obj_attributes: null, dir_attributes: null });
  }
  return scenario.pcap();
}

describe('a search by parts', async () => {
  const analysis = await analysisOf(treeCapture());
  const rows = [...Array(analysis.trace.exchanges.length).keys()];
  const pathOf = (row) => analysis.paths.of(row);
  const nameOf = (row) => NAMES[(row + 1) % 7];
  const textsOf = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 4 });
  const plain = textsOf('a', 'b', 'B', '.', '/', '/', 'ж', '😀', '>');

  it.each([
    ['contains', plain, (wanted) => (text) => text.includes(wanted)],
    ['matches', textsOf('*', '*', '?', '[ab]', 'a', 'b', '/', '/a'), compileGlob],
    ['==', fc.constantFrom(...NAMES, ...rows.map(pathOf)), (wanted) => (text) => text === wanted],
  ])('finds with %s what a test of each whole text does', (operator, values, testOf) => {
    expect(pathOf(rows.at(-1)).split('/')).toHaveLength(4);
    const property = fc.property(values, (value) => {
      for (const [field, textOf] of Object.entries({ path: pathOf, name: nameOf }))
        expect([...select(analysis, filterTerm(field, value, operator))]).toEqual(
          rows.filter((row) => testOf(value)(textOf(row))),
        );
    });
    fc.assert(property, { seed: 3, numRuns: 150 });
  });

  it.each(['Ж', 'A.B/b', '>/AB', 'a0/'])('finds %s in any case', (word) => {
    const expected = rows.filter((row) => pathOf(row).toLowerCase().includes(word.toLowerCase()));
    expect(expected.length).toBeGreaterThan(0);
    expect([...select(analysis, `"${word}"`)]).toEqual(expected);
  });

  it('sorts as the whole texts do', () => {
    expect([...sortedRows(selectionOf(analysis), fieldNamed('path'), false)].map(pathOf)).toEqual(
      rows.map(pathOf).sort(),
    );
  });

  it('completes from the middle of a path', () => {
    const text = 'path == A0/a0/a.';
    const { items } = completeFilter(analysis, text, text.length);
    expect(items.map((item) => item.text)).toEqual([expect.stringContaining('/a0/a0/a.b')]);
  });
});

it('keeps names apart across blocks, whatever their bytes', () => {
  const names = new NameTable();
  const endings = [[], [0xff], [0x5c], [0xd0, 0xb6], [0xf0, 0x9f, 0x98, 0x80], [0x2f, 0]];
  for (let number = 1; number <= 17_000; number++) {
    const bytes = Uint8Array.from([...Buffer.from(`${number}`), ...endings[number % 6]]);
    names.values.intern(viewOf(bytes), 0, bytes.length);
  }
  const texts = new NameTexts(names);
  const expected = Array.from({ length: names.end }, (_, name) => names.text(name));
  expect(expected.map((_, name) => texts.text(name))).toEqual(expected);
  expect([...texts.holding(/81|2ж/)]).toEqual(expected.map((text) => Number(/81|2ж/.test(text))));
});
