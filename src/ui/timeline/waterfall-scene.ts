import { countOf } from '../../base';
import { visible } from '../../output';
import { CLASSES } from '../../query';
import type { TimeRange } from '../../trace';
import type { TimelineChart } from '../../worker/views/timeline';
import type { Bar } from '../../worker/views/waterfall';
import type { Scene } from '../charts/Chart';
import { type Box, clamp } from '../charts/geometry';
import type { Pen } from '../charts/pen';
import { TimeScale } from '../charts/time-scale';

export interface BarMark extends Box {
  bar: Bar;
}

export interface WaterfallScene extends Scene<BarMark> {
  laneHeights: number[];
}

export const SCROLL_STEP = 60;
const LANE_PADDING = 3;
const LEAST_LANE = 24;
const THINNEST_TRACK = 3;
const THICKEST_TRACK = 24;
/** More failures than this are ticks under their lanes, since so many crosses would hide the bars. */
const MOST_CROSSES = 40;
const LABELLED_HEIGHT = 12;
const LABELLED_WIDTH = 34;

function laneHeight(tracks: number, trackHeight: number): number {
  return Math.max(tracks * trackHeight + 2 * LANE_PADDING, LEAST_LANE);
}

/**
 * Tracks are as thick as lets all lanes fit in `room`. Past the thinnest, the picture grows and scrolls;
 * `scrolled` says by how many whole steps.
 */
export function waterfallScene(
  { lanes, bars, labels, selected }: TimelineChart,
  range: TimeRange,
  zero: number,
  width: number,
  room: number,
  scrolled: number,
): WaterfallScene {
  const needed = (trackHeight: number): number =>
    lanes.reduce((sum, { tracks }) => sum + laneHeight(tracks, trackHeight), 0);
  let trackHeight = THICKEST_TRACK;
  while (trackHeight > THINNEST_TRACK && needed(trackHeight) > room) trackHeight--;

  const laneHeights = lanes.map(({ tracks }) => laneHeight(tracks, trackHeight));
  const tops = [0];
  for (const height of laneHeights) tops.push(tops.at(-1)! + height);
  const height = Math.max(tops.at(-1)!, room);
  // With some to spare on either side, so that scrolling does not outrun the drawing.
  const top = clamp((scrolled - 1) * SCROLL_STEP, 0, height - room);
  const inView = { top, height: Math.min(room + 3 * SCROLL_STEP, height - top) };
  const area = { x: 0, y: 0, width, height };
  const scale = new TimeScale(range, area, zero);

  const marks = bars
    .filter(({ start, end }) => start <= range[1] && end >= range[0])
    .map((bar): BarMark => {
      const pitch = Math.min(
        (laneHeights[bar.lane] - 2 * LANE_PADDING) / lanes[bar.lane].tracks,
        THICKEST_TRACK,
      );
      const x = Math.min(scale.x(bar.start), width - 2);
      const y = tops[bar.lane] + LANE_PADDING + bar.track * pitch;
      return { bar, x, y, width: Math.max(scale.x(bar.end) - x, 1.5), height: pitch - 1 };
    });
  const entry = marks.find(({ bar }) => bar === bars[selected]);

  const hasCrosses = marks.filter(({ bar }) => bar.failures > 0).length <= MOST_CROSSES;

  function drawBar(pen: Pen, mark: BarMark): void {
    const { bar, x, y, width, height } = mark;
    // A hair of space keeps one call from running into the next.
    pen.fill(width > 6 ? { ...mark, width: width - 1 } : mark, `fill-${CLASSES[bar.class]}`);
    const label = labels.get(bar.row);
    if (label && bar.count === 1 && height >= LABELLED_HEIGHT && width >= LABELLED_WIDTH)
      pen.text(visible(label), { x: x + 4, y: y + height / 2 + 0.5 }, { colour: 'on-fill', room: width - 8 });
  }

  function drawTrouble(pen: Pen, { bar, x, y, width, height }: BarMark): void {
    const end = { x: clamp(x + width, 3, area.width - 3), y: y + height / 2 };
    if (bar.unanswered > 0) pen.outline({ x: end.x - 4, y: end.y - 4, width: 8, height: 8 }, 'error', 4, 1.5);
    else if (bar.failures > 0 && hasCrosses) pen.cross(end, 2.5);
    else if (bar.failures > 0)
      pen.fill({ x: end.x - 1, y: tops[bar.lane + 1] - 4, width: 2, height: 3 }, 'error');
  }

  function draw(pen: Pen): void {
    scale.drawGrid(pen);
    for (const y of tops.slice(1)) pen.fill({ ...area, y: y - 1, height: 1 }, 'border');
    const shown = marks.filter(
      ({ bar }) => tops[bar.lane + 1] >= top && tops[bar.lane] <= top + inView.height,
    );
    // One colour at a time is several times faster.
    for (const mark of shown.toSorted((one, other) => one.bar.class - other.bar.class)) drawBar(pen, mark);
    for (const mark of shown) drawTrouble(pen, mark);
  }

  const count = lanes.reduce((sum, lane) => sum + lane.count, 0);
  const summary = `${countOf(count, 'exchange')} in ${countOf(lanes.length, 'lane')}, each a bar from its call to its reply.`;
  return { width, height, area, marks, entry, inView, laneHeights, summary, draw };
}
