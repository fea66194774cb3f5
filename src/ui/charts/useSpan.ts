import { useMemo } from 'react';
import type { TimeRange } from '../../trace';
import { useStore } from '../state/store';

/** A capture of one packet has no length, and still needs an axis. */
const LEAST_SPAN = 1e6;

/** The whole capture's time. */
export function useSpan(): TimeRange {
  const start = useStore((state) => state.capture?.start ?? 0);
  const end = useStore((state) => state.capture?.end ?? 0);
  return useMemo(() => [start, end > start ? end : start + LEAST_SPAN], [start, end]);
}
