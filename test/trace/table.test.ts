import { expect, it } from 'vitest';
import { isAllZero, Table } from '../../src/trace/table';

it('keeps columns of every width apart as they grow, whatever the forecast', () => {
  const layout = {
    byte: Uint8Array,
    double: Float64Array,
    unused: Uint32Array,
    half: Int16Array,
    word: Uint32Array,
  };
  const table = new Table(layout, { factor: 2.37 });
  const rows = Array.from({ length: 5001 }, (_, row) => row);
  const valuesOf = (row) => ({ byte: row % 251, double: row / 3, half: -1 - row, word: 2 ** 32 - 1 - row });
  for (const row of rows) {
    expect(table.append()).toBe(row);
    for (const [name, value] of Object.entries(valuesOf(row))) table.columns[name][row] = value;
  }
  const read = (row) =>
    Object.fromEntries(Object.keys(layout).map((name) => [name, table.columns[name][row]]));
  expect(rows.map(read)).toEqual(rows.map((row) => ({ ...valuesOf(row), unused: 0 })));
});

it('sees a value at any place of a part of a column, and none outside it', () => {
  for (let at = 0; at < 13; at++) {
    const column = new Uint8Array(13);
    column[at] = 1;
    expect(isAllZero(column.subarray(1, 12))).toBe(at === 0 || at === 12);
  }
});
