import type { Analysis } from '../findings/analysis';
import type { Rows } from '../findings/finding';
import { applyFilter, compileFilter, FilterError } from '../query/filter';
import { sortRows } from '../query/sort';
import { rowsDuring, timeRises } from '../query/time-order';
import type { Sort, TimeRange } from './messages';

/** The exchanges that a filter and a time range leave. They are worked out when first asked for, and once. */
export class Scope {
  private ranged: Rows | undefined;
  private lastSorted: (Sort & { rows: Uint32Array }) | undefined;

  constructor(
    readonly analysis: Analysis,
    readonly filter = '',
    readonly timeRange: TimeRange | null = null,
    private unranged?: Rows,
  ) {}

  with(filter: string, timeRange: TimeRange | null): Scope {
    return new Scope(this.analysis, filter, timeRange, filter === this.filter ? this.unranged : undefined);
  }

  get rowsIgnoringTime(): Rows {
    if (this.unranged === undefined) this.unranged = this.matching();
    return this.unranged;
  }

  get rows(): Rows {
    if (!this.timeRange) return this.rowsIgnoringTime;
    if (this.ranged === undefined) this.ranged = this.within(this.timeRange);
    return this.ranged;
  }

  sorted(sort: Sort | null): Rows {
    if (!sort) return this.rows;
    if (this.lastSorted?.column !== sort.column || this.lastSorted.descending !== sort.descending) {
      this.lastSorted = { ...sort, rows: sortRows(this.analysis, this.rows, sort.column, sort.descending) };
    }
    return this.lastSorted.rows;
  }

  private matching(): Rows {
    try {
      return applyFilter(this.analysis, compileFilter(this.filter));
    } catch (error) {
      // A link can bring a faulty filter. It matches nothing, and the filter bar says why.
      if (error instanceof FilterError) return new Uint32Array(0);
      throw error;
    }
  }

  /** From the filter's rows, so that dragging over the time strip does not run the filter again and again. */
  private within([from, to]: TimeRange): Rows {
    const rows = this.rowsIgnoringTime;
    if (!rows) return applyFilter(this.analysis, compileFilter(''), [from, to]);
    if (timeRises(this.analysis)) return rowsDuring(this.analysis, rows, [from, to]);
    const { time } = this.analysis.trace.exchanges.columns;
    const kept = new Uint32Array(rows.length);
    let count = 0;
    for (let at = 0; at < rows.length; at++) {
      if (time[rows[at]] >= from && time[rows[at]] <= to) kept[count++] = rows[at];
    }
    return kept.subarray(0, count);
  }
}
