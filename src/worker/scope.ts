import type { Analysis, Rows } from '../analysis/analysis';
import { applyFilter, compileFilter, FilterError } from '../query/filter';
import type { TimeRange } from './messages';

/** The exchanges that a filter and a time range leave. They are worked out when first asked for, and once. */
export class Scope {
  private ranged: Rows | undefined;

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
    if (this.unranged === undefined) this.unranged = this.apply();
    return this.unranged;
  }

  get rows(): Rows {
    if (!this.timeRange) return this.rowsIgnoringTime;
    if (this.ranged === undefined) this.ranged = this.apply(this.timeRange);
    return this.ranged;
  }

  private apply(timeRange?: TimeRange): Rows {
    try {
      return applyFilter(this.analysis, compileFilter(this.filter), timeRange);
    } catch (error) {
      // A link can bring a faulty filter. It matches nothing, and the filter bar says why.
      if (error instanceof FilterError) return new Uint32Array(0);
      throw error;
    }
  }
}
