// A field for every row at once. Each is made on first use, and the latest are kept.
import { cached, type Ids } from '../../base';
import type { Analysis } from '../../findings';
import type { Model } from '../../model';
import { judge, type Marker, markIds } from '../masks';
import { type Matcher, numberMatcher, textTest, TEXTUAL } from '../matcher';
import { parseDuration, parseSize, parseTime, parseWhole } from '../numbers';
import type { NumberColumn, Ranges } from '../ranges';
import { type Field, type FieldValue, fieldValue } from './field';

const COLUMNS_KEPT = 12;

export function hasColumn(field: Field): boolean {
  return field.column !== undefined || field.value !== undefined;
}

/** By row: the numbers, with NaN for none or, for text, a key for each value and 0 for none. */
export const columnOf = cached((analysis: Analysis, field: Field): NumberColumn => {
  if (field.column) return field.column(analysis).subarray(0, analysis.length);
  const value = (row: number): FieldValue => field.value?.(analysis, row) ?? null;
  if (field.type === 'text') return keysOf(analysis, value);
  const numbers = new Float64Array(analysis.length);
  for (let row = 0; row < numbers.length; row++) numbers[row] = Number(value(row) ?? NaN);
  return numbers;
}, COLUMNS_KEPT);

function keysOf({ order: { rows } }: Model, valueAt: (row: number) => FieldValue): Uint32Array {
  const known = new Map<FieldValue, number>([[null, 0]]);
  const keys = new Uint32Array(rows.length);
  for (let at = 0; at < rows.length; at++) {
    const value = valueAt(rows[at]);
    keys[rows[at]] = known.get(value) ?? known.set(value, known.size).size - 1;
  }
  return keys;
}

/** Rows that agree in a field have one key, and those without a value have 0. */
export interface DistinctValues {
  /** By row. */
  keys: Ids;
  /** By key: how many of the rows have it, and the first of them. */
  counts: Uint32Array;
  samples: Uint32Array;
}

/** Over the whole capture. */
export const distinctValues = cached((analysis: Analysis, field: Field): DistinctValues => {
  const column = columnOf(analysis, field);
  const numberAt = (row: number): number | null => (Number.isNaN(column[row]) ? null : column[row]);
  const keys = field.type === 'text' ? (column as Ids) : keysOf(analysis, numberAt);
  let last = 0;
  for (let row = 0; row < keys.length; row++) if (keys[row] > last) last = keys[row];
  return countKeys(keys, last + 1, analysis.order.rows);
}, COLUMNS_KEPT);

export function countKeys(keys: Ids, end: number, rows: Uint32Array): DistinctValues {
  const counts = new Uint32Array(end);
  const samples = new Uint32Array(end);
  for (let at = 0; at < rows.length; at++)
    if (counts[keys[rows[at]]]++ === 0) samples[keys[rows[at]]] = rows[at];
  return { keys, counts, samples };
}

const PARSERS = { number: parseWhole, size: parseSize, duration: parseDuration, time: parseTime };
const MOST_OFFERED = 10_000;

export function matcherOf(field: Field): Matcher {
  if (field.matcher) return field.matcher;
  const seen: Matcher['seen'] = (analysis) => field.examples ?? valuesIn(analysis, field);
  if (field.type !== 'text') {
    const within =
      (ranges: Ranges): Marker =>
      (analysis, mask) =>
        ranges.mark(mask, columnOf(analysis, field));
    return numberMatcher(PARSERS[field.type], within, seen);
  }
  const passing =
    (test: (text: string) => boolean): Marker =>
    (analysis, mask) => {
      const { keys, counts, samples } = distinctValues(analysis, field);
      const passes = (key: number): boolean =>
        counts[key] > 0 && test(String(field.value?.(analysis, samples[key])));
      markIds(mask, keys, judge(counts.length, passes));
    };
  const compile: Matcher['compile'] = (relation, values) => passing(textTest(relation, values));
  return { relations: TEXTUAL, present: passing(() => true), compile, seen };
}

function* valuesIn(analysis: Analysis, field: Field): Generator<string> {
  const column = columnOf(analysis, field);
  const offered = new Set<number>();
  for (let row = 0; row < column.length && offered.size < MOST_OFFERED; row++) {
    if (column[row] === column[row - 1] || offered.has(column[row])) continue;
    offered.add(column[row]);
    const value = fieldValue(analysis, field, row);
    if (value !== null) yield field.type === 'duration' ? `${value}ns` : String(value);
  }
}
