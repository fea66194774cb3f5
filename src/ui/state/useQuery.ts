import { type DependencyList, useContext, useLayoutEffect, useMemo, useRef, useState } from 'react';
import { engine } from './engine';
import { RehearsalContext } from './rehearsal';
import { otherAnswers } from './rest';
import { useStore } from './store';

interface Answer<T> {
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
 * neither does.
 */
export function useQuery<T>(
  ask: (remote: typeof engine) => Promise<T> | T,
  deps: DependencyList,
  follows: 'scope' | 'filter' | 'capture' = 'scope',
): { data: T | undefined; loading: boolean } {
  const capture = useStore((state) => state.capture);
  const filter = useStore((state) => (follows === 'capture' ? '' : state.filter));
  const timeRange = useStore((state) => (follows === 'scope' ? state.timeRange : null));
  // eslint-disable-next-line react-hooks/exhaustive-deps -- the caller's `deps` stand for `ask`
  const question = useMemo(() => ({ ask }), [capture, filter, timeRange, ...deps]);
  const [answer, setAnswer] = useState<Answer<T>>();
  const queue = useRef({
    busy: false,
    next: null as typeof question | null,
    answered: null as object | null,
  });
  const rehearsal = useContext(RehearsalContext);

  // Before the frame is painted, so that the worker and the page work side by side.
  useLayoutEffect(() => {
    const line = queue.current;
    async function work(): Promise<void> {
      line.busy = true;
      for (let asked = line.next; asked; asked = line.next) {
        line.next = null;
        try {
          const data = await rehearsal.pace(asked.ask(engine));
          // First answers are not held: built in one go, the parts of a view would make a long task.
          if (line.answered) await otherAnswers();
          line.answered = asked;
          setAnswer({ question: asked, data });
        } catch (error) {
          if (!line.next) setAnswer({ question: asked, failure: { error } });
        }
      }
      line.busy = false;
    }
    // A view that was kept out of sight has its answers when it comes back.
    if (line.answered !== question) line.next = question;
    if (!line.busy) void work();
    return () => {
      line.next = null;
    };
  }, [question, rehearsal]);

  const loading = answer?.question !== question;
  if (answer?.failure && !loading) throw answer.failure.error;
  return { data: answer?.data, loading };
}
