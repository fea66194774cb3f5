import { idArray, type Ids } from '../../base/id-array';
import type { Analysis } from '../../findings/analysis';
import type { Rows } from '../../findings/finding';
import { allRows } from '../../query/time-order';
import { failedOutcomes } from '../../trace/rows';
import type { Trace } from '../../trace/trace';
import type { TimeRange } from '../messages';
import { timeBins, type TimeBins } from './bins';
import { classByKind, CLASSES } from './classes';
import { remember } from './remember';

/** Exchanges over the whole capture, for the time strip. */
export interface Activity {
  bins: TimeBins;
  /** Of the chosen rows, at `bin * CLASSES.length + class`. */
  byClass: Uint32Array;
  failures: Uint32Array;
  /** Whatever the filter. */
  totals: Uint32Array;
}

/** Each bin has a cell for the successes and one for the failures of each class. */
const BIN_CELLS = CLASSES.length * 2;

export function activityOf(analysis: Analysis, rows: Rows, span: TimeRange, mostBins: number): Activity {
  const bins = timeBins(span, mostBins);
  // Each row's cell is kept, so that a new filter costs one look-up a row.
  const cells = remember(analysis, null, 'activity cells', () => cellsOf(analysis.trace, bins), bins);
  const countsOf = (chosen: Rows): Uint32Array => {
    const count = () => countCells(cells, chosen ?? allRows(analysis), bins.count * BIN_CELLS);
    return remember(analysis, chosen, 'activity', count, bins);
  };
  const [counts, whole] = [countsOf(rows), countsOf(null)];
  const byClass = new Uint32Array(bins.count * CLASSES.length);
  const failures = new Uint32Array(bins.count);
  const totals = new Uint32Array(bins.count);
  for (let cell = 0; cell < counts.length; cell++) {
    const bin = Math.floor(cell / BIN_CELLS);
    byClass[cell >> 1] += counts[cell];
    if (cell & 1) failures[bin] += counts[cell];
    totals[bin] += whole[cell];
  }
  return { bins, byClass, failures, totals };
}

/** A row outside the bins gets the cell after the last. */
function cellsOf(trace: Trace, { from, step, count }: TimeBins): Ids {
  const { time, kind, outcome } = trace.exchanges.columns;
  const classes = classByKind(trace);
  const failed = failedOutcomes(trace);
  const outside = count * BIN_CELLS;
  const cells = idArray(trace.exchanges.length, outside + 1);
  for (let row = 0; row < cells.length; row++) {
    const bin = Math.floor((time[row] - from) / step);
    cells[row] =
      bin >= 0 && bin < count ? bin * BIN_CELLS + classes[kind[row]] * 2 + failed[outcome[row]] : outside;
  }
  return cells;
}

function countCells(cells: Ids, rows: Uint32Array, end: number): Uint32Array {
  const counts = new Uint32Array(end + 1);
  for (let at = 0; at < rows.length; at++) counts[cells[rows[at]]]++;
  return counts.subarray(0, end);
}
