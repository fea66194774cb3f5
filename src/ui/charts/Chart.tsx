import { type KeyboardEvent, type PointerEvent, type ReactNode, useState } from 'react';
import { Canvas, type Picture } from './Canvas';
import { type Box, boxBetween, centreOf, markNear, markToward, type Point, pointWithin } from './geometry';
import { Tooltip } from './Tooltip';
import './charts.css';

/** A picture with marks that can be pointed at and chosen. */
export interface Scene<M extends Box> extends Picture {
  /** Where the data is drawn, inside the axes. */
  area: Box;
  marks: M[];
  /** Where the keys start, if not at the first mark. */
  entry?: M;
}

interface Props<M extends Box> {
  label: string;
  scene: Scene<M>;
  /** Where the selected exchange is. */
  selected?: Box | null;
  describe(mark: M): ReactNode;
  onChoose(mark: M): void;
  /** A drag has drawn this box, which is as high as the area unless `brushesHeight`. */
  onBrush?(box: Box): void;
  brushesHeight?: boolean;
  /** A drag has moved this far since the last call. With it, only a drag with Shift draws a box. */
  onPan?(by: Point): void;
}

interface Drag {
  start: Point;
  now: Point;
  mode: 'press' | 'brush' | 'pan';
}

const REACH = 16;
const LEAST_DRAG = 4;
const DIRECTIONS: Record<string, Point> = {
  ArrowLeft: { x: -1, y: 0 },
  ArrowRight: { x: 1, y: 0 },
  ArrowUp: { x: 0, y: -1 },
  ArrowDown: { x: 0, y: 1 },
};

function placed({ x, y, width, height }: Box): object {
  return { left: x, top: y, width, height };
}

/** Gives every chart the same ways in: point or use the arrow keys, click or press Enter, drag. */
export function Chart<M extends Box>(props: Props<M>): ReactNode {
  const { scene, onBrush, onPan } = props;
  const [element, setElement] = useState<HTMLDivElement | null>(null);
  const [pointer, setPointer] = useState<Point | null>(null);
  /** A place and not a mark, since the marks are made anew whenever the data changes. */
  const [cursor, setCursor] = useState<Point | null>(null);
  const [drag, setDrag] = useState<Drag | null>(null);

  const moving = drag !== null && drag.mode !== 'press';
  const at = cursor ?? pointer;
  const mark = at && !moving ? markNear(scene.marks, at, cursor ? Infinity : REACH) : null;

  function pointOf(event: PointerEvent): Point {
    const { left, top } = event.currentTarget.getBoundingClientRect();
    return { x: event.clientX - left, y: event.clientY - top };
  }

  function brushOf({ start, now }: Drag): Box {
    const box = boxBetween(pointWithin(start, scene.area), pointWithin(now, scene.area));
    return props.brushesHeight ? box : { ...box, y: scene.area.y, height: scene.area.height };
  }

  function onPointerDown(event: PointerEvent): void {
    if (event.button !== 0) return;
    event.currentTarget.setPointerCapture(event.pointerId);
    setDrag({ start: pointOf(event), now: pointOf(event), mode: 'press' });
  }

  function onPointerMove(event: PointerEvent): void {
    const now = pointOf(event);
    setCursor(null);
    setPointer(now);
    if (!drag) return;
    let { mode } = drag;
    if (mode === 'press') {
      if (Math.hypot(now.x - drag.start.x, now.y - drag.start.y) < LEAST_DRAG || !(onBrush ?? onPan)) return;
      mode = onPan && !event.shiftKey ? 'pan' : 'brush';
    }
    if (mode === 'pan') onPan?.({ x: now.x - drag.now.x, y: event.movementY });
    setDrag({ start: drag.start, now, mode });
  }

  function onPointerUp(event: PointerEvent): void {
    setDrag(null);
    if (drag?.mode === 'brush') onBrush?.(brushOf(drag));
    const pressed = drag?.mode === 'press' && markNear(scene.marks, pointOf(event), REACH);
    if (pressed) props.onChoose(pressed);
  }

  function onKeyDown(event: KeyboardEvent): void {
    if (event.shiftKey || event.altKey || event.ctrlKey || event.metaKey) return;
    const direction = DIRECTIONS[event.key];
    const current = cursor && mark;
    if (direction) {
      const next = current ? markToward(scene.marks, current, direction) : (scene.entry ?? scene.marks[0]);
      if (next) setCursor(centreOf(next));
    } else if (current && (event.key === 'Enter' || event.key === ' ')) props.onChoose(current);
    else if (current && event.key === 'Escape') setCursor(null);
    else return;
    event.preventDefault();
  }

  return (
    <div
      ref={setElement}
      className="chart"
      role="application"
      aria-roledescription="chart"
      aria-label={props.label}
      aria-description="The arrow keys move between marks, and Enter chooses one."
      tabIndex={0}
      style={{
        height: scene.height,
        cursor:
          drag?.mode === 'pan' ? 'grabbing' : mark ? 'pointer' : onPan ? 'grab' : onBrush && 'crosshair',
      }}
      onPointerDown={onPointerDown}
      onPointerMove={onPointerMove}
      onPointerUp={onPointerUp}
      onPointerCancel={() => setDrag(null)}
      onPointerLeave={() => setPointer(null)}
      onKeyDown={onKeyDown}
      onBlur={() => setCursor(null)}
    >
      <Canvas picture={scene} />
      {props.selected && <div className="chart-selected" style={placed(props.selected)} />}
      {mark && (
        <div
          className="chart-mark"
          style={placed(mark)}
          ref={cursor && reveal}
          key={cursor && `${cursor.x},${cursor.y}`}
        />
      )}
      {drag?.mode === 'brush' && <div className="chart-brush" style={placed(brushOf(drag))} />}
      {mark && at && element && (
        <Tooltip anchor={element} at={at}>
          {props.describe(mark)}
        </Tooltip>
      )}
      <div className="visually-hidden" aria-live="polite">
        {cursor && mark && props.describe(mark)}
      </div>
    </div>
  );
}

function reveal(element: HTMLElement | null): void {
  element?.scrollIntoView({ block: 'nearest' });
}
