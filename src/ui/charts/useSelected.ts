import type { RowSummary } from '../../output';
import { useStore } from '../state/store';
import { useQuery } from '../state/useQuery';

/** The selected exchange, for a chart to mark. */
export function useSelected(): RowSummary | null {
  const row = useStore((state) => state.selected);
  const { data } = useQuery((asker) => (row === null ? null : asker.summaryOf(row)), [row], 'capture');
  return data ?? null;
}
