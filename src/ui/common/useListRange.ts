import { useState } from 'react';
import type { ListRange } from '../../worker/messages';

const FIRST_ROWS = 64;

/**
 * The rows to ask for, and what to give a list as `onRangeChange`. It starts with a screenful and stays
 * while it covers what the list wants, so that a list opens with one round trip to the worker.
 */
export function useListRange(): [ListRange, (wanted: ListRange) => void] {
  const [range, setRange] = useState({ start: 0, end: FIRST_ROWS });
  return [range, (wanted) => (wanted.start < range.start || wanted.end > range.end) && setRange(wanted)];
}
