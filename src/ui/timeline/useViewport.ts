import { useEffect, useState } from 'react';
import type { TimeRange } from '../../trace';
import { clamp } from '../charts/geometry';
import { useSpan } from '../charts/useSpan';
import { setTimeRange, useStore } from '../state/store';

export interface Viewport {
  range: TimeRange;
  isWhole: boolean;
  /** Scales the range's length by `factor`, around the point that is the share `at` of the way along it. */
  zoom(factor: number, at?: number): void;
  /** By a share of the range's length. */
  pan(share: number): void;
}

const NARROWEST = 1000;
const SETTLE_MS = 250;

/** The time in view. A zoom or a pan becomes everyone's time range once it rests, as one step of the history. */
export function useViewport(): Viewport {
  const span = useSpan();
  const chosen = useStore((state) => state.timeRange);
  const [draft, setDraft] = useState<{ over: TimeRange | null; range: TimeRange } | null>(null);
  const live = draft?.over === chosen ? draft.range : null;
  const range = live ?? chosen ?? span;
  const isWhole = range[0] <= span[0] && range[1] >= span[1];

  useEffect(() => {
    if (!live) return undefined;
    const timer = setTimeout(() => {
      setDraft(null);
      setTimeRange(isWhole ? null : live);
    }, SETTLE_MS);
    return () => clearTimeout(timer);
  }, [live, isWhole]);

  function change(factor: number, at: number, share: number): void {
    setDraft((old) => {
      const [from, to] = old?.over === chosen ? old.range : (chosen ?? span);
      const length = Math.round(Math.min(Math.max((to - from) * factor, NARROWEST), span[1] - span[0]));
      const wanted = from + (to - from - length) * at + length * share;
      const start = clamp(Math.round(wanted), span[0], span[1] - length);
      return { over: chosen, range: [start, start + length] };
    });
  }

  return {
    range,
    isWhole,
    zoom: (factor, at = 0.5) => change(factor, at, 0),
    pan: (share) => change(1, 0, share),
  };
}
