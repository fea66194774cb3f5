import { type ReactNode, useLayoutEffect, useRef } from 'react';
import { Pen } from './pen';

export interface Picture {
  width: number;
  height: number;
  /** What it shows, for someone who cannot see it. */
  summary: string;
  draw(pen: Pen): void;
}

/** Draws a picture, and again when the theme or the screen's density changes. */
export function Canvas({ picture }: { picture: Picture }): ReactNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  const { width, height, summary } = picture;

  useLayoutEffect(() => {
    let watching = new AbortController();
    const paint = (): void => {
      watching.abort();
      watching = new AbortController();
      picture.draw(new Pen(canvas.current!, picture.width, picture.height, devicePixelRatio));
      for (const query of ['(prefers-color-scheme: dark)', `(resolution: ${devicePixelRatio}dppx)`])
        matchMedia(query).addEventListener('change', paint, { signal: watching.signal });
    };
    paint();
    return () => watching.abort();
  }, [picture]);

  return <canvas ref={canvas} role="img" aria-label={summary} style={{ width, height }} />;
}
