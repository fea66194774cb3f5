import { cached, compareTexts, lookUp, nonZero, radixOrder } from '../base';
import type { Analysis } from '../findings';
import { columnOf, distinctValues, hasColumn } from './fields/column';
import type { Field } from './fields/field';
import type { Selection } from './selection';

/** By row: a whole number to sort by, or NaN where the row has no value. */
function sortKeysOf(analysis: Analysis, field: Field): ArrayLike<number> {
  if (field.sortKeys) return field.sortKeys(analysis);
  if (field.type !== 'text') return columnOf(analysis, field);
  const { keys, counts, samples } = distinctValues(analysis, field);
  const texts = Array.from(nonZero(counts), (key) => ({
    key,
    text: field.sortText?.(analysis, samples[key]) ?? String(field.value?.(analysis, samples[key])),
  })).sort((a, b) => compareTexts(a.text, b.text));
  const ranks = new Float64Array(counts.length);
  texts.forEach(
    ({ key, text }, at) => (ranks[key] = texts[at - 1]?.text === text ? ranks[texts[at - 1].key] : at),
  );
  return lookUp(keys, ranks.fill(NaN, 0, 1));
}

/** Equal rows keep their order, and those without a value come last. */
export const sortedRows = cached(
  ({ analysis, rows }: Selection, field: Field, descending: boolean): Uint32Array => {
    if (!field.sortKeys && !hasColumn(field)) return rows;
    const order = radixOrder(lookUp(rows, sortKeysOf(analysis, field)), descending);
    for (let at = 0; at < order.length; at++) order[at] = rows[order[at]];
    return order;
  },
);
