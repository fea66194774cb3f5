import type { ReactNode } from 'react';
import { formatCount, formatDuration, formatSize } from '../../output/units';
import type { GroupRow } from '../../worker/views/groups';
import { exactly } from './latency-axis';
import { WayIn } from './WayIn';

export interface GroupColumn {
  name: string;
  /** In place of the name. */
  heading?: ReactNode;
  title?: string;
  width: number;
  /** What it sorts by. */
  value?(group: GroupRow): number;
  cell(group: GroupRow): ReactNode;
}

const NONE = <span className="muted">–</span>;

function column(
  name: string,
  title: string,
  value: (group: GroupRow) => number,
  format: (value: number) => ReactNode,
  term: (value: number) => string,
): GroupColumn {
  const cell = (group: GroupRow): ReactNode => {
    const figure = value(group);
    return figure > 0 || (figure === 0 && format === formatDuration && group.count > 0) ? (
      <WayIn terms={[group.term, term(figure)]}>{format(figure)}</WayIn>
    ) : (
      NONE
    );
  };
  return { name, title, width: name === 'calls' || name === 'count' ? 80 : 66, value, cell };
}

const MEASURED = 'latency >= 0ns';

function percentile(name: 'p50' | 'p90' | 'p99' | 'max', title: string): GroupColumn {
  return column(
    name,
    title,
    (group) => group[name],
    formatDuration,
    (least) => `latency >= ${exactly(least)}`,
  );
}

const P50 = percentile('p50', 'Half of the calls took no longer');
const P99 = percentile('p99', '99% of the calls took no longer');
const MAX = percentile('max', 'The longest latency');

export const LATENCY_COLUMNS = [
  column(
    'count',
    'Calls whose latency was measured',
    (group) => group.count,
    formatCount,
    () => MEASURED,
  ),
  P50,
  percentile('p90', '90% of the calls took no longer'),
  P99,
  MAX,
];

const failures = (count: number): ReactNode => <span className="failed">{formatCount(count)}</span>;

export const TOTALS_COLUMNS = [
  column(
    'calls',
    'Exchanges, with or without a reply',
    (group) => group.calls,
    formatCount,
    () => '',
  ),
  column(
    'failed',
    'Exchanges that ended in an error',
    (group) => group.failures,
    failures,
    () => 'failed',
  ),
  column(
    'data',
    'File data read or written',
    (group) => group.bytes,
    formatSize,
    () => 'transferred > 0',
  ),
  {
    ...column(
      'time',
      'The sum of the latencies',
      (group) => group.mean * group.count,
      formatDuration,
      () => MEASURED,
    ),
    width: 88,
  },
  P50,
  P99,
  MAX,
];
