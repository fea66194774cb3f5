import type { Analysis } from '../../findings/analysis';
import type { Rows } from '../../findings/finding';
import { STABILITIES } from '../../protocols/facts';
import { ACTION_CLASSES, type OperationClass } from '../../protocols/program';
import { cellsOf } from '../../query/aggregate/cells';
import { type Grouping, type Groups, groupsOf } from '../../query/aggregate/groupings';
import { type GroupLatency, latencyOfGroups, latencyTotals } from '../../query/aggregate/statistics';
import { filterTerm, handleTerm, kindTerm } from '../../query/terms';
import { allRows } from '../../query/time-order';
import { Flag } from '../../trace/layouts';
import { histogramsOf, slowestOf } from './histograms';
import { remember } from './remember';

export interface GroupRow extends GroupLatency {
  /** A filter for exactly its exchanges; empty for all of them. */
  term: string;
  /** Where all its exchanges have one. */
  class: OperationClass | null;
  /** Said after the label, more quietly. */
  note: string;
}

export interface Distribution {
  group: GroupRow;
  /** By bucket of LATENCY_EDGES. */
  histogram: Uint32Array;
}

export function keptGroups(analysis: Analysis, grouping: Grouping): Groups {
  return remember(analysis, null, `groups ${grouping}`, () =>
    groupsOf(analysis.trace, analysis.paths, grouping),
  );
}

export function groupTerm(analysis: Analysis, grouping: Grouping, key: number): string {
  const { trace } = analysis;
  switch (grouping) {
    case 'all':
      return '';
    case 'procedure':
      return kindTerm(trace, trace.kinds[key]);
    case 'connection':
      return filterTerm('connection', key);
    case 'file':
      return handleTerm(trace, key, 'file') ?? '';
    case 'stability':
      return filterTerm('stable', STABILITIES[key - 1]);
    default:
      return hostTerm(analysis, grouping, trace.hosts.text(key));
  }
}

/** A group counts a callback for the client that receives it, where a filter's `client` is always the caller. */
function hostTerm(analysis: Analysis, role: 'client' | 'server', address: string): string {
  const { length, columns } = analysis.trace.exchanges;
  const hasCallbacks = remember(analysis, null, 'callbacks', () => {
    for (let row = 0; row < length; row++) if (columns.flags[row] & Flag.Callback) return true;
    return false;
  });
  const usual = filterTerm(role, address);
  const reversed = filterTerm(role === 'client' ? 'server' : 'client', address);
  return hasCallbacks ? `(${usual} && !callback || ${reversed} && callback)` : usual;
}

function appearanceOf({ trace }: Analysis, grouping: Grouping, { key, label }: GroupLatency) {
  if (grouping === 'procedure' && key > 0) {
    const { name, action } = trace.kinds[key];
    return { label: name, class: ACTION_CLASSES[action], note: label.slice(0, -name.length - 1) };
  }
  const note = grouping === 'file' ? `FH=${trace.handles.snoopHash(key)}` : trace.hostNames.get(label);
  return { label, class: grouping === 'stability' ? ('write' as const) : null, note: note ?? '' };
}

export interface GroupTable {
  groups: GroupRow[];
  /** There are groups with fewer calls than these. */
  more: boolean;
}

/** `found` has one more than the limit, if there are more. */
function tableOf(analysis: Analysis, grouping: Grouping, found: GroupLatency[], limit: number): GroupTable {
  const groups = found.slice(0, limit).map((group) => ({
    ...group,
    ...appearanceOf(analysis, grouping, group),
    term: groupTerm(analysis, grouping, group.key),
  }));
  return { groups, more: found.length > limit };
}

/** The `limit` groups with the most calls. */
export function groupTable(analysis: Analysis, rows: Rows, grouping: Grouping, limit: number): GroupTable {
  return remember(analysis, rows, `table ${grouping} ${limit}`, () => {
    const groups = keptGroups(analysis, grouping);
    const found = latencyOfGroups(analysis.trace, rows ?? allRows(analysis), groups, limit + 1);
    return tableOf(analysis, grouping, found, limit);
  });
}

export type Totals<Each> = Record<'procedure' | 'client' | 'server', Each>;

/** The Overview's tables. */
export function totalTables(analysis: Analysis, rows: Rows, limits: Totals<number>): Totals<GroupTable> {
  const make = (): Totals<GroupTable> => {
    const cells = remember(analysis, null, 'cells', () => cellsOf(analysis.trace));
    const found = latencyTotals(analysis, rows ?? allRows(analysis), cells, {
      procedure: limits.procedure + 1,
      client: limits.client + 1,
      server: limits.server + 1,
    });
    const table = (total: keyof Totals<unknown>): GroupTable =>
      tableOf(analysis, total, found[total], limits[total]);
    return { procedure: table('procedure'), client: table('client'), server: table('server') };
  };
  return remember(analysis, rows, 'totals', make, limits);
}

export function distributionsOf(
  analysis: Analysis,
  rows: Rows,
  grouping: Grouping,
  limit: number,
): { distributions: Distribution[]; more: boolean } {
  return remember(analysis, rows, `distributions ${grouping} ${limit}`, () => {
    const { groups, more } = groupTable(analysis, rows, grouping, limit);
    const keys = groups.map(({ key }) => key);
    const histograms = histogramsOf(
      analysis.trace,
      rows ?? allRows(analysis),
      keptGroups(analysis, grouping),
      keys,
    );
    return { distributions: groups.map((group, at) => ({ group, histogram: histograms[at] })), more };
  });
}

export function slowestRows(analysis: Analysis, rows: Rows, limit: number): number[] {
  return remember(analysis, rows, `slowest ${limit}`, () =>
    slowestOf(analysis.trace, rows ?? allRows(analysis), limit),
  );
}
