import type { Brief } from '../../worker/views/brief';
import { useStore } from '../state/store';
import { useQuery } from '../state/useQuery';

/** The selected exchange, for a chart to mark. */
export function useSelected(): Brief | null {
  const row = useStore((state) => state.selected);
  const { data } = useQuery((engine) => (row === null ? null : engine.views.brief(row)), [row], 'capture');
  return data ?? null;
}
