import { useEffect } from 'react';
import { engine } from '../state/engine';

const FIRST_PAUSE_MS = 400;
const PAUSE_MS = 50;

/** While the user reads the first view, has the worker prepare the others, in steps that questions can come between. */
export function usePreparedViews(): void {
  useEffect(() => {
    let isWanted = true;
    const take = async (step: number): Promise<void> => {
      if (isWanted && (await engine.views.prepare(step))) setTimeout(take, PAUSE_MS, step + 1);
    };
    setTimeout(take, FIRST_PAUSE_MS, 0);
    return () => {
      isWanted = false;
    };
  }, []);
}
