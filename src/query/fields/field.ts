import { formatDuration } from '../../base';
import type { Analysis } from '../../findings';
import type { Model } from '../../model';
import type { OperationClass } from '../../protocols';
import type { DecodedExchange, Trace } from '../../trace';
import type { Matcher } from '../matcher';
import type { NumberColumn } from '../ranges';
import { filterTerm } from '../terms';

export type FieldValue = string | number | null;
type ByRow<Result> = (analysis: Analysis, row: number) => Result;

/** A field's place in a list that scripts or links rely on. `id` is what they call it, if not by its name. */
export interface Placement {
  position: number;
  id?: string;
}

/**
 * All that there is to say of one field. A name, a meaning, a type and `value` are enough for filters, completion,
 * sorting and grouping; `table` and `csv` add it to those. The other members replace what follows from these.
 */
export interface Field {
  name: string;
  aliases?: string[];
  /** A few words, for completion. */
  about: string;
  /** All but `text` are whole numbers: `size` of bytes, `duration` and `time` of nanoseconds. */
  type: 'text' | 'number' | 'size' | 'duration' | 'time';
  /** As it is exported; null if the row has none. A field of which a row has several is only for filters. */
  value?: ByRow<FieldValue>;
  /** In place of `value`, where the messages must be decoded. Such a field is only shown and exported. */
  decodedValue?(messages: DecodedExchange, trace: Trace, row: number): FieldValue;

  /** `characters` is the column's first width. */
  table?: Placement & { heading: string; characters: number | ((model: Model) => number) };
  /** New columns go at the end, since scripts count them. */
  csv?: Placement;
  /** Among the groupings that the app offers. */
  grouping?: Placement & { heading: string };

  /** By row, where that is quicker than `value`: the numbers or, for text, a key for each value and 0 for none. */
  column?(analysis: Analysis): NumberColumn;
  /** The value for people. */
  text?: ByRow<string>;
  /** A filter for the exchanges that are like this one. */
  term?: ByRow<string | undefined>;
  matcher?: Matcher;
  /** For completion, in place of the values that the capture holds. */
  examples?: string[];
  /** What a text is sorted as or, by row, the numbers to sort by. */
  sortText?: ByRow<string>;
  sortKeys?(analysis: Analysis): ArrayLike<number>;
  /** How the group of this row is shown. */
  groupLook?: ByRow<Partial<GroupLook>>;
  /** The rows without a value are a group too. */
  groupsMissing?: boolean;
}

export interface GroupLook {
  label: string;
  /** Said after the label, more quietly. */
  note: string;
  /** Where all its exchanges have one. */
  class: OperationClass | null;
}

export function fieldValue(
  analysis: Analysis,
  field: Field,
  row: number,
  messages?: DecodedExchange,
): FieldValue {
  return (
    (messages && field.decodedValue?.(messages, analysis.trace, row)) ?? field.value?.(analysis, row) ?? null
  );
}

/** Control characters are left raw. */
export function fieldText(analysis: Analysis, field: Field, row: number, messages?: DecodedExchange): string {
  if (field.text) return field.text(analysis, row);
  const value = fieldValue(analysis, field, row, messages);
  return typeof value === 'number' && field.type === 'duration' ? formatDuration(value) : String(value ?? '');
}

export function termOf(analysis: Analysis, field: Field, row: number): string | undefined {
  if (field.term) return field.term(analysis, row);
  const value = fieldValue(analysis, field, row);
  if (value === null || (typeof value === 'number' && !Number.isSafeInteger(value))) return undefined;
  return filterTerm(field.name, field.type === 'duration' ? `${value}ns` : value);
}

/** The start of a descriptor for a number that the trace has a column of. */
export function storedNumber(name: keyof Model['columns']): Pick<Field, 'type' | 'value' | 'column'> {
  return {
    type: 'number',
    value: ({ columns }, row) => (Number.isNaN(columns[name][row]) ? null : columns[name][row]),
    column: ({ columns }) => columns[name] as NumberColumn,
  };
}
