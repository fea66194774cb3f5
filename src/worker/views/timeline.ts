import { countOf } from '../../base/units';
import type { Analysis } from '../../findings/analysis';
import type { Rows } from '../../findings/finding';
import { sortRows } from '../../query/sort';
import { allRows, rowsDuring, timeRises } from '../../query/time-order';
import { endpointsOf } from '../../trace/rows';
import { endpointText } from '../detail';
import type { TimeRange } from '../messages';
import { groupTerm, keptGroups, slowestRows } from './groups';
import { type LaneGrouping, type Lanes, lanesOf, tallyOf } from './lanes';
import { SLOWEST_CALLS } from './limits';
import { type Load, loadOf } from './load';
import { remember } from './remember';
import { positionOf } from './sorted-rows';
import { type Bar, rowsInFlight, waterfallOf } from './waterfall';

export interface Lane {
  /** Short, and in full. */
  label: string;
  title: string;
  /** A filter for its exchanges; empty for the lane that several share. */
  term: string;
  count: number;
  tracks: number;
}

/** The waterfall and the chart under it. */
export interface Flight {
  lanes: Lane[];
  bars: Bar[];
  /** By row, for the bars that are long enough to be written on. */
  labels: Map<number, string>;
  /** The index of the bar that holds the selected exchange, or -1. */
  selected: number;
  load: Load;
}

const LABELLED_SLOTS = 10;

function inOrderOfTime(analysis: Analysis, rows: Rows): Uint32Array {
  if (timeRises(analysis)) return rows ?? allRows(analysis);
  return remember(analysis, rows, 'by time', () => sortRows(analysis, rows, 'time', false));
}

/** In order of time. Only of the calls sent shortly before the range need it be asked whether they reach it. */
function rowsShown(analysis: Analysis, rows: Rows, [from, to]: TimeRange): Uint32Array {
  const { trace } = analysis;
  const ordered = inOrderOfTime(analysis, rows);
  const slowest = slowestRows(analysis, null, SLOWEST_CALLS).at(0);
  const reach = slowest === undefined ? 0 : trace.exchanges.columns.latency[slowest];
  const near = rowsDuring(analysis, ordered, [from - reach, to]);
  const within = rowsDuring(analysis, near, [from, to]);
  const earlier = rowsInFlight(trace, near.subarray(0, near.length - within.length), [from, to]);
  if (earlier.length === 0) return within;
  const shown = new Uint32Array(earlier.length + within.length);
  shown.set(earlier);
  shown.set(within, earlier.length);
  return shown;
}

function barLabel({ trace, paths }: Analysis, row: number): string {
  const path = paths.idOf(row);
  return `${trace.kinds[trace.exchanges.columns.kind[row]].name} ${path ? paths.lastPart(path) : ''}`;
}

/** `rows` must not be cut to the range, since a call that was sent before it can still be in flight. */
export function flightOf(
  analysis: Analysis,
  rows: Rows,
  range: TimeRange,
  grouping: LaneGrouping,
  slots: number,
  selected: number | null,
): Flight {
  const make = () => layOut(analysis, rows, range, grouping, slots);
  const { flight, layout } = remember(analysis, rows, 'flight', make, [range, grouping, slots]);
  const isShown = selected !== null && (!rows || positionOf(rows, selected) >= 0);
  return { ...flight, selected: isShown ? barOf(analysis, flight.bars, layout, selected) : -1 };
}

function barOf({ trace }: Analysis, bars: Bar[], { keys, laneOf }: Lanes, row: number): number {
  const own = bars.findIndex((bar) => bar.row === row);
  const time = trace.exchanges.columns.time[row];
  const isAround = ({ lane, start, lastStart }: Bar): boolean =>
    lane === laneOf[keys[row]] && start <= time && time <= lastStart;
  return own >= 0 ? own : bars.findIndex(isAround);
}

function layOut(analysis: Analysis, rows: Rows, range: TimeRange, grouping: LaneGrouping, slots: number) {
  const { trace } = analysis;
  const shown = rowsShown(analysis, rows, range);
  const groups = keptGroups(analysis, grouping);
  const whole = remember(analysis, null, `tally ${grouping}`, () => tallyOf(groups, allRows(analysis)));
  const layout = lanesOf(groups, shown, whole);
  const { bars, tracks } = waterfallOf(trace, shown, layout, range, slots);

  const lanes = layout.lanes.map(({ key, row, count }, lane): Lane => {
    if (key < 0) {
      const label = countOf(layout.sharing, 'other');
      return { label, title: label, term: '', count, tracks: tracks[lane] };
    }
    const title = groups.label(key);
    const { client, server } = endpointsOf(trace, row);
    const label = grouping === 'connection' ? `${endpointText(client)} → ${server.port}` : title;
    return { label, title, term: groupTerm(analysis, grouping, key), count, tracks: tracks[lane] };
  });
  const least = ((range[1] - range[0]) / slots) * LABELLED_SLOTS;
  const long = bars.filter(({ start, end, count }) => count === 1 && end - start >= least);
  const labels = new Map(long.map(({ row }) => [row, barLabel(analysis, row)]));
  return { layout, flight: { lanes, bars, labels, load: loadOf(trace, shown, range, slots) } };
}
