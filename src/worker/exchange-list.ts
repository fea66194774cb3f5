import { firstFrom } from '../base/sorting';
import type { Analysis } from '../findings/analysis';
import type { Finding, Rows } from '../findings/finding';
import { visible } from '../output/escape';
import { ACTION_CLASSES, type OperationClass } from '../protocols/program';
import { decodeRows } from '../trace/decode';
import type { DecodedExchange } from '../trace/decoded';
import { detailOf } from '../trace/describe';
import { Flag } from '../trace/layouts';
import { endpointsOf, firstFrame, isUnanswered } from '../trace/rows';
import type { Trace } from '../trace/trace';

/** What there is to show: a trace alone while it is being read, and then its analysis. */
export type Shown = Pick<Analysis, 'trace'> & Partial<Analysis>;

/** A row of the table. Its text is safe to show. */
export interface ExchangeRow {
  row: number;
  frame: number;
  /** Seconds since the first packet. */
  time: string;
  client: string;
  server: string;
  /** Empty for NFS. */
  program: string;
  procedure: string;
  operationClass: OperationClass;
  path: string;
  detail: string;
  status: string;
  failed: boolean;
  /** NaN without both sides. */
  latency: number;
  retransmits: number;
  /** The worst that it is evidence for. */
  finding: Pick<Finding, 'severity' | 'title'> | null;
}

function holds(rising: Uint32Array, row: number): boolean {
  return rising[firstFrom(rising, row)] === row;
}

export function findingsOf({ findings = [] }: Shown, row: number): Finding[] {
  return findings.filter(({ rows }) => holds(rows, row));
}

/** Until paths are known, as much as the exchange itself tells. */
function subjectOf(trace: Trace, row: number): string {
  const { handle, name } = trace.exchanges.columns;
  const label = trace.handles.hex(handle[row]) ? `<FH=${trace.handles.snoopHash(handle[row])}>` : '';
  return [label, name[row] ? trace.names.text(name[row]) : ''].filter(Boolean).join('/');
}

function statusOf(trace: Trace, row: number): string {
  const { outcome, flags } = trace.exchanges.columns;
  if (outcome[row]) return trace.outcomes[outcome[row]].short;
  if (isUnanswered(trace, row)) return 'no reply';
  return flags[row] & Flag.Reply ? 'unknown' : '';
}

export function describeRow(shown: Shown, row: number, decoded: DecodedExchange): ExchangeRow {
  const { trace, paths } = shown;
  const { columns } = trace.exchanges;
  const kind = trace.kinds[columns.kind[row]];
  const { client, server } = endpointsOf(trace, row);
  const finding = findingsOf(shown, row).at(0);
  return {
    row,
    frame: firstFrame(trace, row),
    time: ((columns.time[row] - trace.health.start) / 1e9).toFixed(6),
    client: client.address,
    server: server.address,
    program: kind.programName === 'NFS' || kind.program < 0 ? '' : kind.programName,
    procedure: kind.name,
    operationClass: ACTION_CLASSES[kind.action],
    path: visible(paths ? (paths.of(row) ?? '') : subjectOf(trace, row)),
    detail: visible(detailOf(trace, row, decoded)),
    status: statusOf(trace, row),
    failed: trace.outcomes[columns.outcome[row]].failed || (!!paths && isUnanswered(trace, row)),
    latency: columns.latency[row],
    retransmits: columns.retransmits[row],
    finding: finding ? { severity: finding.severity, title: visible(finding.title) } : null,
  };
}

/** Looking up a name that is not there is how a client learns that, and is no trouble. */
function wentWrong(trace: Trace, row: number): boolean {
  const { outcome, kind } = trace.exchanges.columns;
  const { failed, short } = trace.outcomes[outcome[row]];
  return failed ? short !== 'NOENT' || trace.kinds[kind[row]].action !== 'lookup' : isUnanswered(trace, row);
}

/** Rows in the order in which the table has them. */
export class Listing {
  readonly count: number;

  constructor(
    private readonly shown: Shown,
    private readonly rows: Rows,
  ) {
    this.count = rows?.length ?? shown.trace.exchanges.length;
  }

  rowAt(position: number): number {
    return this.rows ? this.rows[position] : position;
  }

  positionOf(row: number | null): number | null {
    const position = row === null ? -1 : (this.rows?.indexOf(row) ?? row);
    return position < 0 ? null : position;
  }

  async describe(start: number, end: number): Promise<ExchangeRow[]> {
    const rows = Array.from({ length: Math.max(0, Math.min(end, this.count) - start) }, (_, at) =>
      this.rowAt(start + at),
    );
    const decoded = await decodeRows(this.shown.trace, rows);
    return rows.map((row, at) => describeRow(this.shown, row, decoded[at]));
  }

  /** The next exchange, in either direction, that failed, has no reply, or is evidence for an error or a warning. */
  nextTrouble(from: number | null, step: 1 | -1): number | null {
    const { trace, findings = [] } = this.shown;
    const flagged = new Uint8Array(trace.exchanges.length);
    for (const { severity, rows } of findings)
      if (severity !== 'info') for (const row of rows) flagged[row] = 1;
    const origin = this.positionOf(from) ?? (step > 0 ? -1 : this.count);
    for (let position = origin + step; position >= 0 && position < this.count; position += step) {
      const row = this.rowAt(position);
      if (flagged[row] || wentWrong(trace, row)) return row;
    }
    return null;
  }
}
