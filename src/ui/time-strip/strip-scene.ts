import { countOf, formatCount } from '../../output/units';
import type { TimeRange } from '../../worker/messages';
import type { Activity } from '../../worker/views/activity';
import { rangeOfBins } from '../../worker/views/bins';
import { CLASSES } from '../../worker/views/classes';
import type { Scene } from '../charts/Chart';
import type { Box } from '../charts/geometry';
import type { Pen } from '../charts/pen';
import { TimeScale } from '../charts/time-scale';

export interface StripMark extends Box {
  range: TimeRange;
  /** In the order of CLASSES. */
  counts: Uint32Array;
  count: number;
  failures: number;
}

const LEFT = 64;
const RIGHT = 12;
const TOP = 4;
const FAILURE_ROW = 4;
const LABEL_ROW = 14;

export function stripArea(width: number, height: number): Box {
  return { x: LEFT, y: TOP, width: width - LEFT - RIGHT, height: height - TOP - FAILURE_ROW - LABEL_ROW };
}

/** `1,900`, `0.25`. */
export function perSecond(count: number, nanoseconds: number): string {
  const rate = (count * 1e9) / nanoseconds;
  return rate >= 10
    ? formatCount(rate)
    : rate >= 0.01 || rate === 0
      ? String(Number(rate.toPrecision(2)))
      : '< 0.01';
}

export function stripScene(
  activity: Activity,
  span: TimeRange,
  width: number,
  height: number,
): Scene<StripMark> {
  const { bins, byClass, failures, totals } = activity;
  const area = stripArea(width, height);
  const scale = new TimeScale(span, area, span[0]);
  const floor = area.y + area.height;
  const peak = totals.reduce((most, total) => Math.max(most, total), 1);
  /** One call among thousands still shows. */
  const heightOf = (count: number): number => Math.max((count / peak) * area.height, 2);

  const columns = Array.from(totals, (_, bin): StripMark => {
    const range = rangeOfBins(bins, bin, bin);
    const counts = byClass.subarray(bin * CLASSES.length, (bin + 1) * CLASSES.length);
    const count = counts.reduce((sum, each) => sum + each);
    return { ...scale.column(range), range, counts, count, failures: failures[bin] };
  });
  const marks = columns.filter(({ count }) => count > 0);

  function draw(pen: Pen): void {
    scale.drawGrid(pen);
    columns.forEach(({ x, width, counts, count, failures }, bin) => {
      const bar = { x, width: Math.max(width > 3 ? width - 1 : width, 2) };
      if (totals[bin] > count)
        pen.fill({ ...bar, y: floor - heightOf(totals[bin]), height: heightOf(totals[bin]) }, 'border');
      let y = floor;
      counts.forEach((share, index) => {
        if (share === 0) return;
        const height = (heightOf(count) * share) / count;
        pen.fill({ ...bar, y: (y -= height), height }, `fill-${CLASSES[index]}`);
      });
      if (failures > 0) pen.fill({ ...bar, y: floor + 2, height: FAILURE_ROW - 1 }, 'error');
    });
    pen.fill({ ...area, y: floor, height: 1 }, 'border-strong');
    scale.drawLabels(pen, height - LABEL_ROW / 2 + 1);
    const side = { align: 'right', room: LEFT - 8 } as const;
    pen.text(perSecond(peak, bins.step), { x: LEFT - 8, y: TOP + 6 }, { ...side, colour: 'text' });
    pen.text('calls/s', { x: LEFT - 8, y: TOP + 18 }, side);
    if (failures.some(Boolean))
      pen.text('failed', { x: LEFT - 8, y: floor + 3 }, { ...side, colour: 'error' });
  }

  const failed = countOf(
    failures.reduce((sum, count) => sum + count),
    'failure',
  );
  const summary = `Calls per second over the capture, at most ${perSecond(peak, bins.step)}, with ${failed}.`;
  return { width, height, area, marks, summary, draw };
}
