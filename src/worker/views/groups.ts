import type { Analysis, Rows } from '../../analysis/analysis';
import { type Grouping, type Groups, groupsOf } from '../../analysis/groupings';
import { type GroupLatency, latencyOfGroups } from '../../analysis/statistics';
import { STABILITIES } from '../../protocols/facts';
import { ACTION_CLASSES, type OperationClass } from '../../protocols/program';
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

/** The `limit` groups with the most calls, and whether there are more. */
export function groupTable(
  analysis: Analysis,
  rows: Rows,
  grouping: Grouping,
  limit: number,
): { groups: GroupRow[]; more: boolean } {
  return remember(analysis, rows, `table ${grouping} ${limit}`, () => {
    const found = latencyOfGroups(
      analysis.trace,
      rows ?? allRows(analysis),
      keptGroups(analysis, grouping),
      limit + 1,
    );
    const groups = found.slice(0, limit).map((group) => ({
      ...group,
      ...appearanceOf(analysis, grouping, group),
      term: groupTerm(analysis, grouping, group.key),
    }));
    return { groups, more: found.length > limit };
  });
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
