import type { Analysis } from '../../findings/analysis';
import type { Finding } from '../../findings/finding';
import { ACTION_CLASSES, type OperationClass } from '../../protocols/program';
import { endpointsOf, isUnanswered } from '../../trace/rows';
import type { Trace } from '../../trace/trace';
import { findingsOf } from '../exchange-list';
import type { TimeRange } from '../messages';

/** What can be said of an exchange without reading its messages again. */
export interface Brief {
  row: number;
  name: string;
  class: OperationClass;
  time: number;
  latency: number;
  client: string;
  path: string | null;
  status: string;
  /** It ended in an error, or got no reply. */
  failed: boolean;
  /** The worst that it is evidence for. */
  finding: Pick<Finding, 'severity' | 'title'> | null;
}

export function briefOf(analysis: Analysis, row: number): Brief {
  const { trace, paths } = analysis;
  const { kind, outcome, time, latency } = trace.exchanges.columns;
  const { name, action } = trace.kinds[kind[row]];
  const { short, failed } = trace.outcomes[outcome[row]];
  const unanswered = isUnanswered(trace, row);
  const finding = findingsOf(analysis, row).at(0);
  return {
    row,
    name,
    class: ACTION_CLASSES[action],
    time: time[row],
    latency: latency[row],
    client: endpointsOf(trace, row).client.address,
    path: paths.of(row),
    status: unanswered ? 'no reply' : short || '–',
    failed: failed || unanswered,
    finding: finding ? { severity: finding.severity, title: finding.title } : null,
  };
}

/** From the first call of some rows to their last reply. */
export function extentOf({ exchanges }: Trace, rows: Uint32Array): TimeRange {
  const { time, latency } = exchanges.columns;
  let from = Infinity;
  let to = -Infinity;
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    from = Math.min(from, time[row]);
    to = Math.max(to, time[row] + (latency[row] > 0 ? latency[row] : 0));
  }
  return [from, to];
}
