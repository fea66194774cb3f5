import { memo, type ReactNode } from 'react';
import type { Picture } from './Canvas';
import type { Colour, Pen } from './pen';

/** A picture made of boxes alone. */
export interface BoxPicture extends Omit<Picture, 'draw'> {
  draw(pen: Pick<Pen, 'fill'>): void;
}

/** Draws boxes as SVG. Each canvas costs a round trip to the GPU process, which adds up over a table's rows. */
export const Sketch = memo(function Sketch({ picture }: { picture: BoxPicture }): ReactNode {
  const paths: { colour: Colour; opacity: number; outline: string }[] = [];
  picture.draw({
    fill({ x, y, width, height }, colour, opacity = 1) {
      const [left, top, right, bottom] = [x, y, x + width, y + height].map(Math.round);
      const outline = `M${left} ${top}H${right}V${bottom}H${left}z`;
      const last = paths.at(-1);
      if (last?.colour === colour && last.opacity === opacity) last.outline += outline;
      else paths.push({ colour, opacity, outline });
    },
  });
  return (
    <svg
      role="img"
      aria-label={picture.summary}
      width={picture.width}
      height={picture.height}
      shapeRendering="crispEdges"
    >
      {paths.map(({ colour, opacity, outline }, at) => (
        <path key={at} d={outline} fill={`var(--${colour})`} fillOpacity={opacity} />
      ))}
    </svg>
  );
});
