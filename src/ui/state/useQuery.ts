import { type DependencyList, useLayoutEffect, useMemo, useRef, useState } from 'react';
import { ask, type Asker } from './engine';
import { useStore } from './store';

interface QueryResult<T> {
  question: object;
  data?: T;
  failure?: { error: unknown };
}

/**
 * Asks the worker, and asks again when `deps`, the filter or the time range change. The last answer stays until
 * the next has come, with `loading` true. Only one question is out at a time, and of those that pile up behind
 * it only the newest is asked. A failure goes to the nearest error boundary.
 *
 * `follows` can be `filter` for an answer that the time range does not change, or `capture` for one that
 * neither does. The question then leaves them out.
 */
export function useQuery<T>(
  query: (asker: Asker) => Promise<T> | T,
  deps: DependencyList,
  follows: 'scope' | 'filter' | 'capture' = 'scope',
): { data: T | undefined; loading: boolean } {
  const capture = useStore((state) => state.capture);
  const filter = useStore((state) => (follows === 'capture' ? '' : state.filter));
  const timeRange = useStore((state) => (follows === 'scope' ? state.timeRange : null));
  const subject = { capture: capture?.serial ?? 0, filter, timeRange };
  // eslint-disable-next-line react-hooks/exhaustive-deps -- the caller's `deps` stand for `query`
  const question = useMemo(() => () => query(ask(subject)), [capture, filter, timeRange, ...deps]);
  const [answer, setAnswer] = useState<QueryResult<T>>();
  const queue = useRef({ busy: false, next: null as typeof question | null });

  // Before the frame is painted, so that the worker and the page work side by side.
  useLayoutEffect(() => {
    const line = queue.current;
    async function work(): Promise<void> {
      line.busy = true;
      for (let asked = line.next; asked; asked = line.next) {
        line.next = null;
        try {
          setAnswer({ question: asked, data: await asked() });
        } catch (error) {
          if (!line.next) setAnswer({ question: asked, failure: { error } });
        }
      }
      line.busy = false;
    }
    line.next = question;
    if (!line.busy) void work();
    return () => {
      line.next = null;
    };
  }, [question]);

  const loading = answer?.question !== question;
  if (answer?.failure && !loading) throw answer.failure.error;
  return { data: answer?.data, loading };
}
