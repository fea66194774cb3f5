// The filter language. docs/filters.md says what each field means.
import type { Analysis } from '../findings/analysis';
import type { Rows } from '../findings/finding';
import { both, type Marker, rowsOf } from './masks';
import { parse } from './parser';
import { Ranges } from './ranges';
import { allRows, rowsDuring, timeRises } from './time-order';

export { FilterError } from './error';

/** A checked filter, which can be applied to any capture. */
export interface Filter {
  /** Null if the text was empty. */
  readonly marker: Marker | null;
}

/** Throws a `FilterError` that points at the mistake. */
export function compileFilter(text: string): Filter {
  return { marker: parse(text) };
}

/** The matching rows in rising order. `timeRange` is in values of the `time` column, and includes both ends. */
export function applyFilter(
  analysis: Analysis,
  filter: Filter,
  timeRange?: readonly [number, number] | null,
): Rows {
  let { marker } = filter;
  if (timeRange && timeRises(analysis))
    return rowsDuring(analysis, marker ? rowsOf(marker, analysis) : allRows(analysis), timeRange);
  if (timeRange) {
    const inRange: Marker = ({ trace }, mask) =>
      new Ranges([timeRange]).mark(mask, trace.exchanges.columns.time);
    marker = marker ? both(marker, inRange) : inRange;
  }
  return marker && rowsOf(marker, analysis);
}
