import type { ReactNode } from 'react';
import { setFilter, setTimeRange, useStore } from '../state/store';
import { EmptyState } from './EmptyState';

/** For a view with no exchanges in it: offers to undo whatever left them out. */
export function NoExchanges(): ReactNode {
  const filter = useStore((state) => state.filter);
  const timeRange = useStore((state) => state.timeRange);
  if (!filter && !timeRange) {
    return (
      <EmptyState title="This capture holds no RPC exchanges">
        <p>Overview says what it holds instead.</p>
      </EmptyState>
    );
  }
  return (
    <EmptyState title="No exchanges match">
      {filter && <code>{filter}</code>}
      {filter && (
        <button className="button" onClick={() => setFilter('')}>
          Clear the filter
        </button>
      )}
      {timeRange && (
        <button className="button" onClick={() => setTimeRange(null)}>
          Show the whole time
        </button>
      )}
    </EmptyState>
  );
}
