import { type KeyboardEvent, type PointerEvent, type ReactNode, useState } from 'react';
import type { TimeRange } from '../../trace';
import { type Box, clamp } from '../charts/geometry';
import { secondsText } from '../charts/ticks';
import { TimeScale } from '../charts/time-scale';
import { setTimeRange, useStore } from '../state/store';

type Part = 'start' | 'end' | 'both';

/** Of the range's length, for an arrow key. Page Up and Page Down go ten times as far. */
const KEY_STEP = 0.02;
const KEY_MOVES: Record<string, number> = {
  ArrowLeft: -1,
  ArrowDown: -1,
  ArrowRight: 1,
  ArrowUp: 1,
  PageDown: -10,
  PageUp: 10,
  Home: -Infinity,
  End: Infinity,
};

function moved([from, to]: TimeRange, part: Part, by: number, [first, last]: TimeRange): TimeRange {
  if (part === 'start') return [clamp(Math.round(from + by), first, to), to];
  if (part === 'end') return [from, clamp(Math.round(to + by), from, last)];
  const shift = clamp(Math.round(by), first - from, last - to);
  return [from + shift, to + shift];
}

/** The chosen range over the strip: each end is a slider, and the whole can be dragged along. */
export function RangeHandles({ span, area }: { span: TimeRange; area: Box }): ReactNode {
  const chosen = useStore((state) => state.timeRange);
  const [drag, setDrag] = useState<{ x: number; range: TimeRange } | null>(null);
  const range = drag?.range ?? chosen ?? span;
  const scale = new TimeScale(span, area, span[0]);
  const [left, right] = [scale.x(range[0]), scale.x(range[1] + 1)];

  const commit = (next: TimeRange): void =>
    setTimeRange(next[0] <= span[0] && next[1] >= span[1] ? null : next);

  const dragging = (part: Part): object => ({
    onPointerDown(event: PointerEvent) {
      event.currentTarget.setPointerCapture(event.pointerId);
      setDrag({ x: event.clientX, range });
    },
    onPointerMove(event: PointerEvent) {
      if (!drag) return;
      const by = ((event.clientX - drag.x) / area.width) * (span[1] - span[0]);
      setDrag({ x: drag.x, range: moved(chosen ?? span, part, by, span) });
    },
    onLostPointerCapture(event: PointerEvent) {
      if (drag && event.clientX !== drag.x) commit(drag.range);
      setDrag(null);
    },
  });

  function onKeyDown(event: KeyboardEvent, part: Part): void {
    const move = KEY_MOVES[event.key];
    if (!move || event.altKey || event.metaKey) return;
    event.preventDefault();
    const step = Math.max((range[1] - range[0]) * KEY_STEP, 1);
    commit(moved(range, event.shiftKey ? 'both' : part, move * step, span));
  }

  const narrowed = range !== span;
  return (
    <div className="range" data-narrowed={narrowed} style={{ top: 0, height: area.y + area.height }}>
      <div className="range-shade" style={{ left: area.x, width: left - area.x }} />
      <div className="range-shade" style={{ left: right, width: area.x + area.width - right }} />
      {narrowed && (
        <div
          className="range-grip"
          title="Drag to move the range"
          style={{ left, width: right - left }}
          {...dragging('both')}
        />
      )}
      {(['start', 'end'] as const).map((part, side) => (
        <div
          key={part}
          className={`range-handle range-${part}`}
          style={{ left: side ? right : left }}
          role="slider"
          tabIndex={0}
          aria-label={side ? 'End of the time range' : 'Start of the time range'}
          aria-valuemin={0}
          aria-valuemax={(span[1] - span[0]) / 1e9}
          aria-valuenow={(range[side] - span[0]) / 1e9}
          aria-valuetext={secondsText(range[side] - span[0], (range[1] - range[0]) * KEY_STEP)}
          onKeyDown={(event) => onKeyDown(event, part)}
          {...dragging(part)}
        />
      ))}
    </div>
  );
}
