import { useEffect, useState } from 'react';
import { engine } from '../state/engine';
import { atRest } from '../state/rest';
import { useStore, type View } from '../state/store';

export interface Rehearsed {
  view: View;
  onDone(): void;
}

/**
 * While the user reads the first view, has the worker prepare the others, and then names each of `views` in turn
 * to be built out of sight. Every step waits until the page is at rest.
 */
export function usePreparedViews(views: readonly View[]): Rehearsed | null {
  const serial = useStore(({ capture }) => (capture?.phase === 'ready' ? capture.serial : null));
  const isWhole = useStore(({ filter, timeRange }) => !filter && !timeRange);
  const [rehearsed, setRehearsed] = useState<Rehearsed | null>(null);
  // What was prepared is about the whole capture.
  if (rehearsed && !isWhole) setRehearsed(null);

  useEffect(() => {
    let isWanted = serial !== null;
    async function prepare(): Promise<void> {
      let steps = 0;
      do await atRest();
      while (isWanted && (await engine.views.prepare(steps++)));
      // The worker takes no step for a capture that is too large.
      for (const view of steps > 1 ? views : []) {
        await atRest();
        if (!isWanted) return;
        await new Promise<void>((onDone) => setRehearsed({ view, onDone }));
        setRehearsed(null);
      }
    }
    // A failure shows when a view asks the same.
    prepare().catch(() => {});
    return () => {
      isWanted = false;
      setRehearsed(null);
    };
  }, [serial, views]);

  return rehearsed;
}
