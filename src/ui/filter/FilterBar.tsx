import type { ReactNode } from 'react';
import { countOf, formatCount, formatDuration } from '../../base';
import type { TimeRange } from '../../trace';
import { Icon } from '../common/Icon';
import { setTimeRange, useStore } from '../state/store';
import { useQuery } from '../state/useQuery';
import { FilterInput } from './FilterInput';
import { useCanFilter } from './term-actions';
import './filter.css';

function TimeChip({ range: [from, to] }: { range: TimeRange }): ReactNode {
  const start = useStore((state) => state.capture?.start ?? 0);
  // Enough decimals to tell the two ends apart.
  const decimals = Math.max(0, Math.min(9, 11 - Math.floor(Math.log10(Math.max(to - from, 1)))));
  const seconds = (time: number): string => ((time - start) / 1e9).toFixed(decimals);
  return (
    <span className="time-chip">
      {seconds(from)} to {seconds(to)} s <span className="muted">({formatDuration(to - from)})</span>
      <button
        aria-label="Clear the time range"
        title="Clear the time range"
        onClick={() => setTimeRange(null)}
      >
        <Icon name="close" />
      </button>
    </span>
  );
}

function Matches(): ReactNode {
  const total = useStore((state) => state.capture?.exchanges ?? 0);
  const narrowed = useStore((state) => state.filter !== '' || state.timeRange !== null);
  const { data, loading } = useQuery((asker) => asker.placeOf(null, null), []);
  return (
    <p className="filter-count muted" role="status" aria-label="Matching exchanges" aria-busy={loading}>
      {narrowed && data ? (
        <>
          <strong>{formatCount(data.count)}</strong> of {formatCount(total)}
        </>
      ) : (
        countOf(total, 'exchange')
      )}
    </p>
  );
}

export function FilterBar(): ReactNode {
  const timeRange = useStore((state) => state.timeRange);
  const canFilter = useCanFilter();
  return (
    <div className="filter-bar" role="search">
      <FilterInput disabled={!canFilter} />
      {timeRange && <TimeChip range={timeRange} />}
      {canFilter ? <Matches /> : <p className="filter-count" />}
    </div>
  );
}
