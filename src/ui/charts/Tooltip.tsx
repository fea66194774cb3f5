import { type ReactNode, useLayoutEffect, useRef } from 'react';
import { createPortal } from 'react-dom';
import { clamp, type Point } from './geometry';

const GAP = 14;
const MARGIN = 6;

/** Floats beside a point of `anchor`, on whichever side has room. */
export function Tooltip(props: { anchor: Element; at: Point; children: ReactNode }): ReactNode {
  const tip = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const { offsetWidth, offsetHeight, style } = tip.current!;
    const { left, top } = props.anchor.getBoundingClientRect();
    const place = (at: number, size: number, room: number): string =>
      `${clamp(at + GAP + size > room - MARGIN ? at - GAP - size : at + GAP, MARGIN, room)}px`;
    style.translate = `${place(left + props.at.x, offsetWidth, innerWidth)} ${place(top + props.at.y, offsetHeight, innerHeight)}`;
  });
  return createPortal(
    <div ref={tip} className="chart-tooltip" role="tooltip">
      {props.children}
    </div>,
    document.body,
  );
}
