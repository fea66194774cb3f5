import type { Analysis } from '../../findings/analysis';
import type { Finding, Rows } from '../../findings/finding';
import { lastSeenAs } from '../../model/attributes';
import { type History, historyOf } from '../../model/history';
import { HoldKind, NO_ROW } from '../../model/holds/hold-table';
import type { NameSpan } from '../../model/paths/paths';
import type { HandleId } from '../../protocols/facts';
import { snoopHash4 } from '../../protocols/handle-hashes';
import { andFilters, filterTerm, handleTerm } from '../../query/terms';
import type { TimeRange } from '../messages';
import { type Brief, briefOf, extentOf } from './brief';
import { groupTerm } from './groups';
import { remember } from './remember';
import { intersection, overlaps } from './sorted-rows';

export interface NameLine extends Pick<NameSpan, 'began' | 'ended'> {
  path: string;
  start: Brief | null;
  end: Brief | null;
}

/** An open, a delegation or a lock. */
export interface HoldLine {
  /** `open 2`: how the file's operations refer to it. */
  label: string;
  /** A `HoldStatus`. */
  status: number;
  client: string;
  owner: string;
  /** Its stateid, by the short label that the lines and the details use. */
  state: string | null;
  exclusive: boolean;
  /** Of a lock. */
  bytes: [offset: number, length: number] | null;
  asked: Brief | null;
  granted: Brief | null;
  recalled: Brief | null;
  end: Brief | null;
}

export interface BurstLine {
  client: string;
  range: TimeRange;
  writes: number;
  bytes: number;
  low: number;
  high: number;
  term: string;
}

/** The first of a list that can run to millions. */
export interface Some<T> {
  first: T[];
  count: number;
}

/** A handle's history, but for its operations. It is the same whatever the filter. */
export interface FileStory {
  handle: HandleId;
  path: string;
  removed: boolean;
  hex: string;
  snoopHash: string;
  server: string;
  type: string | null;
  size: number | null;
  /** A filter for all that names the handle. */
  term: string;
  /** From its first exchange to its last; null if only a listing showed it. */
  life: TimeRange | null;
  /** How many READs and WRITEs it has. */
  transfers: number;
  findings: Pick<Finding, 'id' | 'severity' | 'title'>[];
  names: Some<NameLine>;
  holds: Some<HoldLine>;
  bursts: Some<BurstLine>;
}

/** The history that was last asked for is kept, with those of its rows that are among `rows`. */
export function keptHistory(
  analysis: Analysis,
  handle: HandleId,
  rows: Rows,
): History & { chosen: Uint32Array } {
  const history = remember(analysis, null, 'history', () => historyOf(analysis, handle), handle);
  return {
    ...history,
    chosen: remember(analysis, rows, 'chosen history', () => intersection(history.rows, rows), handle),
  };
}

const HOLD_NAMES = { [HoldKind.Open]: 'open', [HoldKind.Delegation]: 'delegation', [HoldKind.Lock]: 'lock' };

export function holdLabel({ holds }: History, hold: number): string {
  return `${HOLD_NAMES[holds.columns.kind[hold] as keyof typeof HOLD_NAMES]} ${hold + 1}`;
}

function some<T>(count: number, limit: number, make: (at: number) => T): Some<T> {
  return { count, first: Array.from({ length: count > limit * 1.5 ? limit : count }, (_, at) => make(at)) };
}

function stepAt(analysis: Analysis, row: number): Brief | null {
  return row < 0 || row === NO_ROW || row >= analysis.trace.exchanges.length ? null : briefOf(analysis, row);
}

function holdLine(analysis: Analysis, history: History, hold: number): HoldLine {
  const { hosts, names, tokens } = analysis.trace;
  const { kind, status, client, owner, state, exclusive, offset, length, ...rows } = history.holds.columns;
  return {
    label: holdLabel(history, hold),
    status: status[hold],
    client: hosts.text(client[hold]),
    owner: owner[hold] ? names.text(owner[hold]) : '',
    state: state[hold] ? snoopHash4(tokens.bytes(state[hold])) : null,
    exclusive: exclusive[hold] === 1,
    bytes: kind[hold] === HoldKind.Lock ? [offset[hold], length[hold]] : null,
    asked: stepAt(analysis, rows.askedRow[hold]),
    granted: stepAt(analysis, rows.grantedRow[hold]),
    recalled: stepAt(analysis, rows.recalledRow[hold]),
    end: stepAt(analysis, rows.endRow[hold]),
  };
}

function burstLine(analysis: Analysis, handle: HandleId, { bursts }: History, burst: number): BurstLine {
  const { hosts, health } = analysis.trace;
  const { client, start, end, writes, bytes, low, high } = bursts.columns;
  const address = hosts.text(client[burst]);
  return {
    client: address,
    range: [start[burst], end[burst]],
    writes: writes[burst],
    bytes: bytes[burst],
    low: low[burst],
    high: high[burst],
    term: andFilters(
      groupTerm(analysis, 'file', handle),
      filterTerm('proc', 'WRITE'),
      filterTerm('client', address),
      filterTerm('time', start[burst] - health.start, '>='),
      filterTerm('time', end[burst] - health.start, '<='),
    ),
  };
}

/** A list is cut to `limit` lines if it has many more. */
export function fileStoryOf(analysis: Analysis, handle: HandleId, limit: number): FileStory {
  const { trace, paths, findings } = analysis;
  const history = keptHistory(analysis, handle, null);
  return {
    handle,
    path: paths.at(handle, Infinity),
    removed: paths.removal(handle) !== null,
    hex: trace.handles.hex(handle) ?? '',
    snoopHash: trace.handles.snoopHash(handle),
    server: trace.hosts.text(trace.handles.server(handle)),
    ...lastSeenAs(trace, handle),
    term: handleTerm(trace, handle) ?? '',
    life: history.rows.length > 0 ? extentOf(trace, history.rows) : null,
    transfers: history.transfers.length,
    findings: findings
      .filter((finding) => overlaps(finding.rows, history.rows))
      .map(({ id, severity, title }) => ({ id, severity, title })),
    names: some(history.names.length, limit, (at) => {
      const { path, began, startRow, ended, endRow } = history.names[at];
      return {
        path: paths.text(path),
        began,
        ended,
        start: stepAt(analysis, startRow),
        end: stepAt(analysis, endRow),
      };
    }),
    holds: some(history.holds.length, limit, (at) => holdLine(analysis, history, at)),
    bursts: some(history.bursts.length, limit, (at) => burstLine(analysis, handle, history, at)),
  };
}
