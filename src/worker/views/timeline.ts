import { cached, countOf } from '../../base';
import type { Analysis } from '../../findings';
import type { OpenCapture } from '../../library/open-capture';
import {
  type Field,
  fieldNamed,
  groupLookOf,
  type Load,
  rowsInFlight,
  type Scope,
  type Selection,
} from '../../query';
import { endpointsOf, endpointText, type TimeRange } from '../../trace';
import { type Lanes, lanesOf } from './lanes';
import { type Bar, waterfallOf } from './waterfall';

export interface TimelineLane {
  /** Short, and in full. */
  label: string;
  title: string;
  /** A filter for its exchanges; empty for the lane that several share. */
  term: string;
  count: number;
  tracks: number;
}

/** The waterfall and the chart under it. */
export interface TimelineChart {
  lanes: TimelineLane[];
  bars: Bar[];
  /** By row, for the bars that are long enough to be written on. */
  labels: Map<number, string>;
  /** The index of the bar that holds the selected exchange, or -1. */
  selected: number;
  load: Load;
}

const LABELLED_SLOTS = 10;

function barLabel(analysis: Analysis, row: number): string {
  return `${analysis.kind(row).name} ${analysis.paths.lastPart(analysis.paths.idOf(row))}`;
}

/** The range is no part of the scope, since a call that was sent before it can still be in flight. */
export function timelineOf(
  capture: OpenCapture,
  filter: Scope['filter'],
  [from, to]: TimeRange,
  laneField: string,
  slots: number,
  selected: number | null,
): TimelineChart {
  const selection = capture.select({ filter });
  const { analysis, rows } = selection;
  const { layout, ...chart } = layOut(selection, fieldNamed(laneField), from, to, slots);
  const isShown = selected !== null && analysis.order.indexOf(rows, selected) >= 0;
  return {
    ...chart,
    selected: isShown ? barOf(analysis, chart.bars, layout, selected) : -1,
    load: capture.load(filter, [from, to], slots),
  };
}

function barOf({ columns }: Analysis, bars: Bar[], { keys, laneOf }: Lanes, row: number): number {
  const own = bars.findIndex((bar) => bar.row === row);
  const time = columns.time[row];
  const isAround = ({ lane, start, lastStart }: Bar): boolean =>
    lane === laneOf[keys[row]] && start <= time && time <= lastStart;
  return own >= 0 ? own : bars.findIndex(isAround);
}

const layOut = cached((selection: Selection, field: Field, from: number, to: number, slots: number) => {
  const { analysis } = selection;
  const shown = rowsInFlight(selection, from, to);
  const layout = lanesOf(analysis, field, shown);
  const { bars, tracks } = waterfallOf(analysis.trace, shown, layout, [from, to], slots);

  const lanes = layout.lanes.map(({ key, row, count }, lane): TimelineLane => {
    if (key < 0) {
      const label = countOf(layout.sharing, 'other');
      return { label, title: label, term: '', count, tracks: tracks[lane] };
    }
    const { label: name, note, term } = groupLookOf(analysis, field, row);
    const title = field.name === 'proc' ? `${note} ${name}`.trim() : name;
    const { client, server } = endpointsOf(analysis.trace, row);
    const label = field.name === 'connection' ? `${endpointText(client)} → ${server.port}` : title;
    return { label, title, term, count, tracks: tracks[lane] };
  });
  const least = ((to - from) / slots) * LABELLED_SLOTS;
  const long = bars.filter(({ start, end, count }) => count === 1 && end - start >= least);
  const labels = new Map(long.map(({ row }) => [row, barLabel(analysis, row)]));
  return { layout, lanes, bars, labels };
});
