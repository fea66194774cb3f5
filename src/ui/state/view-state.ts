// A view is taken down when another is chosen. What the user did in it is kept in the store, by a name of its own.
import { type RefCallback, useCallback } from 'react';
import { currentSubject } from './engine';
import { useStore } from './store';

function keep(name: string, value: unknown): void {
  useStore.setState(({ viewState }) => ({ viewState: { ...viewState, [name]: value } }));
}

/** As `useState`. `initial` must be the same object each time. */
export function useViewState<T>(name: string, initial: T): [T, (value: T) => void] {
  const value = useStore((state) => state.viewState[name] as T | undefined);
  return [value ?? initial, (next) => keep(name, next)];
}

/** Names the rows that a scroll position is among. */
function subjectKey(): string {
  return JSON.stringify([currentSubject(), useStore.getState().sort]);
}

/** 0 if it has not been scrolled, or shows other rows now. */
export function keptOffset(name: string): number {
  const kept = useStore.getState().viewState[name] as { subject: string; offset: number } | undefined;
  return kept?.subject === subjectKey() ? kept.offset : 0;
}

export function keepOffset(name: string, offset: number): void {
  keep(name, { subject: subjectKey(), offset });
}

/** The ref for an element that scrolls. Its content comes in parts, so it goes on trying until it is tall enough. */
export function useKeptScroll(name: string): RefCallback<HTMLElement> {
  return useCallback(
    (element: HTMLElement) => {
      const wanted = keptOffset(name);
      const listening = new AbortController();
      const { signal } = listening;
      const restore = (): void => {
        element.scrollTop = wanted;
        if (element.scrollTop >= wanted - 1) growth.disconnect();
      };
      const growth = new MutationObserver(restore);
      if (wanted > 0) growth.observe(element, { subtree: true, childList: true, attributes: true });
      if (wanted > 0) restore();
      for (const type of ['wheel', 'pointerdown', 'keydown'])
        element.addEventListener(type, () => growth.disconnect(), { signal });
      element.addEventListener('scroll', () => keepOffset(name, element.scrollTop), { signal });
      return () => {
        growth.disconnect();
        listening.abort();
      };
    },
    [name],
  );
}
