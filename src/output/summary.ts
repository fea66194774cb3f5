import type { Analysis } from '../findings/analysis';
import type { Finding, Rows, Severity } from '../findings/finding';
import { cellsOf } from '../query/aggregate/cells';
import { type GroupLatency, latencyTotals } from '../query/aggregate/statistics';
import { filterTerm } from '../query/terms';
import { exchangeId } from '../trace/rows';
import type { Trace } from '../trace/trace';
import { rowCount } from './batches';
import { captureInfo, type CaptureInfo } from './capture-info';

const MAX_EXCHANGE_IDS = 100;
const MAX_HOSTS = 100;

/** Totals for a group of exchanges. Latencies are exact, but for the mean, which is rounded to the nanosecond. */
export interface Figures {
  calls: number;
  failures: number;
  /** Of file data, read or written. */
  bytes: number;
  /** How many latencies were measured. The rest are null if there were none. */
  count: number;
  minNs: number | null;
  meanNs: number | null;
  p50Ns: number | null;
  p90Ns: number | null;
  p99Ns: number | null;
  maxNs: number | null;
}

export interface ProcedureFigures extends Figures {
  /** `NFSv3 WRITE`. */
  label: string;
  /** Null for replies whose calls are missing. */
  program: number | null;
  version: number | null;
  procedure: number | null;
  /** The procedure, or the operation that a COMPOUND exists for. */
  name: string | null;
}

export interface HostFigures extends Figures {
  address: string;
}

export interface FindingSummary {
  id: string;
  rule: string;
  category: 'incident' | 'performance' | 'conformance' | 'capture';
  severity: Severity;
  title: string;
  detail: string;
  advice: string;
  count: number;
  /** The ids of the first hundred. */
  exchanges: string[];
  paths: string[];
  /** Selects all of its exchanges. */
  filter: string;
}

/** All but `capture` is about the chosen exchanges. Lists have the most calls, or the worst, first. */
export interface Summary {
  capture: CaptureInfo;
  total: Figures;
  procedures: ProcedureFigures[];
  /** The hundred busiest of each. */
  clients: HostFigures[];
  servers: HostFigures[];
  failures: { status: string; count: number }[];
  findings: FindingSummary[];
}

function figuresOf(group: GroupLatency | undefined): Figures {
  const { calls = 0, failures = 0, bytes = 0, count = 0 } = group ?? {};
  const ns = (name: 'min' | 'mean' | 'p50' | 'p90' | 'p99' | 'max'): number | null =>
    group && count > 0 ? Math.round(group[name]) : null;
  const latencies = {
    minNs: ns('min'),
    meanNs: ns('mean'),
    p50Ns: ns('p50'),
    p90Ns: ns('p90'),
    p99Ns: ns('p99'),
  };
  return { calls, failures, bytes, count, ...latencies, maxNs: ns('max') };
}

function procedureFigures(trace: Trace, group: GroupLatency): ProcedureFigures {
  const { program, version, procedure, name } = trace.kinds[group.key];
  const unknown = { program: null, version: null, procedure: null, name: null };
  return {
    label: group.label,
    ...(program < 0 ? unknown : { program, version, procedure, name }),
    ...figuresOf(group),
  };
}

function hostFigures(group: GroupLatency): HostFigures {
  return { address: group.label, ...figuresOf(group) };
}

function failuresOf(trace: Trace, rows: Rows): Summary['failures'] {
  const { outcome } = trace.exchanges.columns;
  const counts = new Uint32Array(trace.outcomes.length);
  for (let at = 0, end = rowCount(trace, rows); at < end; at++) counts[outcome[rows ? rows[at] : at]]++;
  const byName = new Map<string, number>();
  trace.outcomes.forEach(({ name, failed }, id) => {
    if (failed && counts[id] > 0) byName.set(name, (byName.get(name) ?? 0) + counts[id]);
  });
  return [...byName].map(([status, count]) => ({ status, count })).sort((a, b) => b.count - a.count);
}

/** The findings with evidence among these rows, and those about the capture. */
export function findingsOf({ trace, findings }: Analysis, rows: Rows): FindingSummary[] {
  const isChosen = new Uint8Array(rows ? trace.exchanges.length : 0);
  rows?.forEach((row) => (isChosen[row] = 1));
  const applies = ({ category, rows: evidence }: Finding): boolean =>
    !rows || category === 'capture' || evidence.length === 0 || evidence.some((row) => isChosen[row]);
  return findings
    .filter(applies)
    .map(({ id, rule, category, severity, title, detail, advice, count, ...finding }) => ({
      ...{ id, rule, category, severity, title, detail, advice, count },
      exchanges: Array.from(finding.rows.subarray(0, MAX_EXCHANGE_IDS), (row) => exchangeId(trace, row)),
      paths: [...finding.paths],
      filter: filterTerm('finding', id),
    }));
}

export function summaryOf(analysis: Analysis, rows: Rows): Summary {
  const { trace } = analysis;
  const limits = { all: 1, procedure: Infinity, client: MAX_HOSTS, server: MAX_HOSTS };
  const { all, procedure, client, server } = latencyTotals(analysis, rows, cellsOf(trace), limits);
  return {
    capture: captureInfo(trace),
    total: figuresOf(all.at(0)),
    procedures: procedure.map((group) => procedureFigures(trace, group)),
    clients: client.map(hostFigures),
    servers: server.map(hostFigures),
    failures: failuresOf(trace, rows),
    findings: findingsOf(analysis, rows),
  };
}
