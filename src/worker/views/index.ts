import type { Analysis } from '../../findings/analysis';
import type { Rows } from '../../findings/finding';
import { RULES } from '../../findings/rules';
import { markdownReport } from '../../output/report';
import type { SnoopOptions } from '../../output/snoop';
import type { HandleId } from '../../protocols/facts';
import type { FileMeasure } from '../../query/aggregate/files';
import type { Grouping } from '../../query/aggregate/groupings';
import { allRows } from '../../query/time-order';
import type { TimeRange } from '../messages';
import { activityOf } from './activity';
import { briefOf, extentOf } from './brief';
import { rankingPage, type Toggles, treePage } from './file-lines';
import { type Focus, operationPage, operationRow } from './file-operations';
import { fileStoryOf, keptHistory } from './file-story';
import { distributionsOf, groupTable, slowestRows, type Totals, totalTables } from './groups';
import { heatMapOf } from './heat-map';
import type { LaneGrouping } from './lanes';
import { firstLineOf, linePage, linesText, rowOfLine } from './lines';
import { offsetPlotOf } from './offset-plot';
import { findingCards } from './overview';
import { prepare } from './prepare';
import { remember } from './remember';
import { intersection } from './sorted-rows';
import { flightOf } from './timeline';
import { rowsInFlight } from './waterfall';

interface Scope {
  analysis: Analysis;
  rows: Rows;
  rowsIgnoringTime: Rows;
}

/** Indexes from `start` up to, but not including, `end`. */
type Window = { start: number; end: number };

/** What the views ask of the worker. No answer is larger than what a screen can show. */
// eslint-disable-next-line @typescript-eslint/explicit-module-boundary-types -- the object is its own description
export function createViewQueries(current: () => Scope) {
  const analysis = () => current().analysis;
  const trace = () => current().analysis.trace;
  const rows = () => current().rows;
  return {
    activity: (span: TimeRange, bins: number) =>
      activityOf(analysis(), current().rowsIgnoringTime, span, bins),

    busyPart: (range: TimeRange) =>
      extentOf(trace(), rowsInFlight(trace(), current().rowsIgnoringTime ?? allRows(analysis()), range)),
    prepare: (step: number) => prepare(analysis(), step),
    brief: (row: number) => briefOf(analysis(), row),

    findings: () => findingCards(analysis(), rows()),
    rules: () => RULES.map(({ name, category, checks }) => ({ name, category, checks })),
    report: () => markdownReport(analysis()),
    health: () => trace().health,
    groups: (grouping: Grouping, limit: number) => groupTable(analysis(), rows(), grouping, limit),
    totals: (limits: Totals<number>) => totalTables(analysis(), rows(), limits),

    matchesNothing: () => (current().rowsIgnoringTime ?? trace().exchanges).length === 0,
    flight: (range: TimeRange, lanes: LaneGrouping, slots: number, selected: number | null) =>
      flightOf(analysis(), current().rowsIgnoringTime, range, lanes, slots, selected),
    lines: (options: SnoopOptions, window: Window) => linePage(analysis(), rows(), options, window),
    firstLineOf: (row: number) => firstLineOf(analysis(), rows(), row),
    rowOfLine: (line: number) => rowOfLine(analysis(), rows(), line),
    linesText: (options: SnoopOptions, start: number, end: number) =>
      linesText(analysis(), rows(), options, start, end),

    heatMap: (range: TimeRange, bins: number, bands: number) =>
      remember(
        analysis(),
        rows(),
        'heat map',
        () => heatMapOf(trace(), rows() ?? allRows(analysis()), range, bins, bands),
        [range, bins, bands],
      ),
    distributions: (grouping: Grouping, limit: number) =>
      distributionsOf(analysis(), rows(), grouping, limit),
    slowest: (limit: number) => slowestRows(analysis(), rows(), limit).map((row) => briefOf(analysis(), row)),

    fileTree: (toggles: Toggles, file: HandleId | null, window: Window) =>
      treePage(analysis(), rows(), toggles, file, window),
    fileRanking: (measure: FileMeasure, file: HandleId | null, window: Window) =>
      rankingPage(analysis(), rows(), measure, file, window),
    fileStory: (file: HandleId, limit: number) => fileStoryOf(analysis(), file, limit),
    offsetPlot(file: HandleId, columns: number, bands: number) {
      const { transfers, chosen } = keptHistory(analysis(), file, rows());
      return offsetPlotOf(analysis(), intersection(transfers, chosen), columns, bands);
    },
    operations: (file: HandleId, focus: Focus, selected: number | null, window: Window) =>
      operationPage(analysis(), file, rows(), focus, selected, window),
    operationRow: (file: HandleId, focus: Focus, index: number) =>
      operationRow(analysis(), file, rows(), focus, index),
  };
}
