import type { Analysis, Rows } from '../../analysis/analysis';
import { failedOutcomes } from '../../analysis/statistics';
import { timeBins, type TimeBins } from './bins';
import type { TimeRange } from '../messages';
import { CLASSES, classByKind } from './classes';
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

export function activityOf(analysis: Analysis, rows: Rows, span: TimeRange, mostBins: number): Activity {
  const { trace } = analysis;
  const bins = timeBins(span, mostBins);
  const { from, step, count } = bins;
  const { time, kind, outcome } = trace.exchanges.columns;
  const classes = classByKind(trace);
  const failed = failedOutcomes(trace);
  const byClass = new Uint32Array(count * CLASSES.length);
  const failures = new Uint32Array(count);

  const length = trace.exchanges.length;
  const totals = remember(
    analysis,
    null,
    'activity',
    () => {
      const all = new Uint32Array(count);
      for (let row = 0; row < length; row++) all[Math.floor((time[row] - from) / step)]++;
      return all;
    },
    bins,
  );
  const chosen = rows ? rows.length : length;
  for (let at = 0; at < chosen; at++) {
    const row = rows ? rows[at] : at;
    const bin = Math.floor((time[row] - from) / step);
    byClass[bin * CLASSES.length + classes[kind[row]]]++;
    failures[bin] += failed[outcome[row]];
  }
  return { bins, byClass, failures, totals };
}
