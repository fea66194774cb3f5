import type { TimeRange } from '../../trace';
import { type Box, clamp } from './geometry';
import type { Pen } from './pen';
import { secondsText, timeTicks } from './ticks';

export const AXIS_HEIGHT = 18;
const TICK_ROOM = 96;

/** Lays a range of time across an area. Its labels count from `zero`, the capture's start. */
export class TimeScale {
  private readonly from: number;
  private readonly span: number;

  constructor(
    [from, to]: TimeRange,
    private readonly area: Box,
    private readonly zero: number,
  ) {
    this.from = from;
    this.span = to - from + 1;
  }

  /** Never outside the area. */
  x(time: number): number {
    return this.area.x + clamp((time - this.from) / this.span, 0, 1) * this.area.width;
  }

  timeAt(x: number): number {
    return Math.round(this.from + clamp((x - this.area.x) / this.area.width, 0, 1) * (this.span - 1));
  }

  rangeOf({ x, width }: Box): TimeRange {
    return [this.timeAt(x), this.timeAt(x + width)];
  }

  /** The area's whole height over a stretch of time. */
  column([from, to]: TimeRange): Box {
    return { ...this.area, x: this.x(from), width: this.x(to + 1) - this.x(from) };
  }

  drawGrid(pen: Pen): void {
    for (const { x } of this.ticks()) pen.fill({ ...this.area, x, width: 1 }, 'border', 0.6);
  }

  /** Under the area, or at `y`. */
  drawLabels(pen: Pen, y = this.area.y + this.area.height + AXIS_HEIGHT / 2 + 1): void {
    const { area } = this;
    for (const { x, label } of this.ticks()) {
      const half = pen.widthOf(label) / 2;
      pen.text(label, { x: clamp(x, area.x + half, area.x + area.width - half), y }, { align: 'center' });
    }
  }

  private ticks(): { x: number; label: string }[] {
    const from = this.from - this.zero;
    const ticks = timeTicks(from, from + this.span - 1, this.area.width / TICK_ROOM);
    return ticks.map(({ value, label }) => ({ x: this.x(value + this.zero), label }));
  }
}

/** `8.40 s to 8.50 s`, counted from `zero`. */
export function rangeText([from, to]: TimeRange, zero: number): string {
  const step = (to + 1 - from) / 10;
  return `${secondsText(from - zero, step)} to ${secondsText(to + 1 - zero, step)}`;
}
