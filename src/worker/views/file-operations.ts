import { cached } from '../../base';
import { changingRows, historyOf, rowsOfHold } from '../../model';
import { type OperationLine, operationLines } from '../../output';
import type { HandleId } from '../../protocols';
import type { Selection } from '../../query';
import type { ListRange } from '../messages';

/** All of a file's operations, those that changed its names or attributes, or those of one hold, by its index. */
export type Focus = 'all' | 'changes' | number;

export interface OperationPage {
  /** How many lines there are, and how many there would be without the filter and the time range. */
  count: number;
  unfiltered: number;
  start: number;
  lines: OperationLine[];
  /** The index of the selected exchange's line, or -1. */
  selected: number;
}

export const focusedRows = cached(({ analysis, rows }: Selection, file: HandleId, focus: Focus) => {
  const history = historyOf(analysis, file);
  const narrow = (): Uint32Array =>
    typeof focus === 'number' ? rowsOfHold(analysis, history, focus) : changingRows(analysis, history);
  const all = focus === 'all' ? history.rows : narrow();
  return { history, all, chosen: analysis.order.intersection(all, rows) };
});

export async function operationPage(
  selection: Selection,
  file: HandleId,
  focus: Focus,
  selectedRow: number | null,
  { start, end }: ListRange,
): Promise<OperationPage> {
  const { analysis } = selection;
  const { history, all, chosen } = focusedRows(selection, file, focus);
  const lines = await operationLines(analysis, history, chosen.subarray(start, end));
  const selected = selectedRow === null ? -1 : analysis.order.indexOf(chosen, selectedRow);
  return { count: chosen.length, unfiltered: all.length, start, lines, selected };
}
