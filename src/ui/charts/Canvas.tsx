import { type ReactNode, useLayoutEffect, useRef } from 'react';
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

/** Draws a picture, and again when the theme or the screen's density changes. */
export function Canvas({ picture }: { picture: Picture }): ReactNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  const { width, summary } = picture;
  const { top, height } = picture.inView ?? { top: 0, height: picture.height };

  useLayoutEffect(() => {
    let watching = new AbortController();
    const paint = (): void => {
      watching.abort();
      watching = new AbortController();
      picture.draw(new Pen(canvas.current!, width, height, devicePixelRatio, top));
      for (const query of ['(prefers-color-scheme: dark)', `(resolution: ${devicePixelRatio}dppx)`])
        matchMedia(query).addEventListener('change', paint, { signal: watching.signal });
    };
    paint();
    return () => watching.abort();
  }, [picture, width, height, top]);

  return (
    <canvas ref={canvas} role="img" aria-label={summary} style={{ width, height, translate: `0 ${top}px` }} />
  );
}
