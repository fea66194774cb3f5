import type { Analysis } from '../../findings/analysis';
import type { Rows } from '../../findings/finding';
import { changingRows, rowsOfHold } from '../../model/history';
import type { HandleId } from '../../protocols/facts';
import { decodeRows } from '../../trace/decode';
import { detailOf } from '../../trace/describe';
import { type Brief, briefOf } from './brief';
import { type Effect, effectsOf } from './file-effects';
import { keptHistory } from './file-story';
import { remember } from './remember';
import { intersection, positionOf } from './sorted-rows';

/** All of a file's operations, those that changed its names or attributes, or those of one hold, by its index. */
export type Focus = 'all' | 'changes' | number;

export interface OperationLine extends Brief {
  /** In a directory's history, the name in it that the exchange is about. */
  entry: string;
  detail: string;
  effects: Effect[];
}

export interface OperationPage {
  /** How many lines there are, and how many there would be without the filter and the time range. */
  count: number;
  unfiltered: number;
  start: number;
  lines: OperationLine[];
  /** The index of the selected exchange's line, or -1. */
  selected: number;
}

function focusedRows(analysis: Analysis, handle: HandleId, rows: Rows, focus: Focus) {
  const history = keptHistory(analysis, handle, rows);
  if (focus === 'all') return { history, all: history.rows, chosen: history.chosen };
  const narrow = () => {
    const all = focus === 'changes' ? changingRows(analysis, history) : rowsOfHold(analysis, history, focus);
    return { all, chosen: intersection(all, rows) };
  };
  return { history, ...remember(analysis, rows, 'focus', narrow, [handle, focus]) };
}

export function operationRow(
  analysis: Analysis,
  handle: HandleId,
  rows: Rows,
  focus: Focus,
  index: number,
): number | null {
  return focusedRows(analysis, handle, rows, focus).chosen[index] ?? null;
}

export async function operationPage(
  analysis: Analysis,
  handle: HandleId,
  rows: Rows,
  focus: Focus,
  selectedRow: number | null,
  { start, end }: { start: number; end: number },
): Promise<OperationPage> {
  const { history, all, chosen } = focusedRows(analysis, handle, rows, focus);
  const {
    names,
    exchanges: { columns },
  } = analysis.trace;
  const shown = chosen.subarray(start, end);
  const effects = effectsOf(analysis, history, shown);
  const lines = (await decodeRows(analysis.trace, shown)).map((decoded, at): OperationLine => {
    const row = shown[at];

    return {
      ...briefOf(analysis, row),
      entry: columns.handle[row] === handle && columns.name[row] !== 0 ? names.text(columns.name[row]) : '',
      detail: detailOf(analysis.trace, row, decoded),
      effects: effects[at],
    };
  });
  const selected = selectedRow === null ? -1 : positionOf(chosen, selectedRow);
  return { count: chosen.length, unfiltered: all.length, start, lines, selected };
}
