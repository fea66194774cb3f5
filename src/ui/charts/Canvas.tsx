import { type ReactNode, useLayoutEffect, useRef, useSyncExternalStore } from 'react';
import { Pen } from './pen';

export interface Picture {
  width: number;
  height: number;
  /** Of a picture that scrolls, the only part that is worth pixels. */
  inView?: { top: number; height: number };
  /** What it shows, for someone who cannot see it. */
  summary: string;
  draw(pen: Pen): void;
}

/** One pair of listeners serves all canvases, since a view can have dozens. */
const canvases = new Set<() => void>();
let screenChanges = 0;

function noteScreenChange(): void {
  screenChanges++;
  for (const redraw of canvases) redraw();
}

function watchDensity(): void {
  const density = matchMedia(`(resolution: ${devicePixelRatio}dppx)`);
  for (const listener of [watchDensity, noteScreenChange])
    density.addEventListener('change', listener, { once: true });
}

function watchScreen(redraw: () => void): () => void {
  canvases.add(redraw);
  return () => canvases.delete(redraw);
}

matchMedia('(prefers-color-scheme: dark)').addEventListener('change', noteScreenChange);
watchDensity();

/** Draws a picture, and again when the theme or the screen's density changes. */
export function Canvas({ picture }: { picture: Picture }): ReactNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  const { width, summary } = picture;
  const { top, height } = picture.inView ?? { top: 0, height: picture.height };

  const screen = useSyncExternalStore(watchScreen, () => screenChanges);

  const drawn = useRef({ picture: null as Picture | null, screen });

  useLayoutEffect(() => {
    // A view that was kept out of sight comes back with its pixels.
    let isCurrent = drawn.current.picture !== picture || drawn.current.screen !== screen;
    // Still before the frame, but after the page has measured itself and sent its questions to the worker.
    queueMicrotask(() => {
      if (!isCurrent) return;
      drawn.current = { picture, screen };
      picture.draw(new Pen(canvas.current!, width, height, devicePixelRatio, top));
    });
    return () => {
      isCurrent = false;
    };
  }, [picture, width, height, top, screen]);

  return (
    <canvas ref={canvas} role="img" aria-label={summary} style={{ width, height, translate: `0 ${top}px` }} />
  );
}
