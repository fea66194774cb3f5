import { useEffect } from 'react';
import { heatGrid } from '../charts/heat-grid';
import { useSpan } from '../charts/useSpan';
import { engine } from '../state/engine';
import { useStore } from '../state/store';

/** Lets the first view's own questions go first. */
const FIRST_PAUSE_MS = 100;

/** While the user reads the first view, has the worker prepare the others, in steps that questions can come between. */
export function usePreparedViews(): void {
  const span = useSpan();
  useEffect(() => {
    let isWanted = true;
    async function prepare(): Promise<void> {
      let steps = 0;
      while (isWanted && (await engine.views.prepare(steps))) steps++;
      const { filter, timeRange, view } = useStore.getState();
      if (isWanted && steps > 0 && !filter && !timeRange && view !== 'latency')
        await engine.views.heatMap(span, ...heatGrid());
    }
    // A failure shows when a view asks the same.
    setTimeout(() => prepare().catch(() => {}), FIRST_PAUSE_MS);
    return () => {
      isWanted = false;
    };
  }, [span]);
}
