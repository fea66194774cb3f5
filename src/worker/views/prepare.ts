import type { Analysis } from '../../findings/analysis';
import { HANDLE_HASHES, nameTexts, usedPaths } from '../../query/columns';
import { applyFilter, compileFilter } from '../../query/filter';
import { pathRanks } from '../../query/path-ranks';
import { keptList, treePage } from './file-lines';
import { distributionsOf, slowestRows } from './groups';
import { FIRST_DISTRIBUTIONS, SLOWEST_CALLS, WATERFALL_SLOTS } from './limits';
import { linePage } from './lines';
import { flightOf } from './timeline';

/** Past this, a step would keep the user's own questions waiting, and hold memory for views never opened. */
const MOST_EXCHANGES = 2_000_000;
const NO_LINES = { start: 0, end: 0 };

/** In the order in which they are likely to be needed. Each is short, since a question may have to wait for one. */
const STEPS: ((analysis: Analysis) => unknown)[] = [
  ({ paths }) => paths.ids(),
  (analysis) => distributionsOf(analysis, null, 'all', 1),
  (analysis) => distributionsOf(analysis, null, 'procedure', FIRST_DISTRIBUTIONS),
  (analysis) => slowestRows(analysis, null, SLOWEST_CALLS),
  (analysis) => keptList(analysis, null),
  (analysis) => treePage(analysis, null, {}, null, NO_LINES),
  (analysis) => linePage(analysis, null, {}, NO_LINES),
  (analysis) => {
    const { start, end } = analysis.trace.health;
    return flightOf(analysis, null, [start, end], 'client', WATERFALL_SLOTS, null);
  },
  // This has the masks made that all filters use, and their loops compiled for each type of column.
  (analysis) =>
    applyFilter(
      analysis,
      compileFilter('latency > 1s && !failed || xid == 0 || not connection == 0 && status == ok'),
    ),
  usedPaths,
  nameTexts,
  ...[0.2, 0.4, 0.6, 0.8, 1].map((share) => (analysis: Analysis) => pathRanks(analysis, share)),
  HANDLE_HASHES.snoop,
  HANDLE_HASHES.wireshark,
];

/** Works out one of the answers that the views open with, to be remembered. False when there are no more. */
export async function prepare(analysis: Analysis, step: number): Promise<boolean> {
  if (step >= STEPS.length || analysis.trace.exchanges.length > MOST_EXCHANGES) return false;
  await STEPS[step](analysis);
  return true;
}
