import type { Analysis } from '../findings/analysis';
import { CREATE_MODES, STABILITIES } from '../protocols/facts';
import { andFilters, filterTerm, handleTerm, kindTerm, statusWord } from '../query/terms';
import { Flag } from '../trace/layouts';
import { endpointsOf, exchangeId, firstFrame, isUnanswered } from '../trace/rows';
import type { Trace } from '../trace/trace';

function statusTerm({ trace }: Analysis, row: number): string | undefined {
  const outcome = trace.exchanges.columns.outcome[row];
  if (outcome) return filterTerm('status', statusWord(trace.outcomes[outcome]));
  return isUnanswered(trace, row) ? 'unanswered' : undefined;
}

/** The terms for an exchange's range, stability and create mode: what its detail cell says, as far as a filter can. */
export function argumentTerms(trace: Trace, row: number): string[] {
  const { flags, offset, count, stable, committed, createMode } = trace.exchanges.columns;
  const hasRange = (flags[row] & Flag.Range) !== 0 && Number.isSafeInteger(offset[row]);
  const values = {
    offset: hasRange ? offset[row] : undefined,
    count: hasRange ? count[row] : undefined,
    stable: STABILITIES[stable[row] - 1],
    committed: STABILITIES[committed[row] - 1],
    createmode: CREATE_MODES[createMode[row] - 1],
  };
  return Object.entries(values).flatMap(([field, value]) =>
    value === undefined ? [] : [filterTerm(field, value)],
  );
}

/** Two digits, rounded down: `latency >= 410us` reads better than the nanoseconds do, and holds the same row. */
function latencyTerm(latency: number): string | undefined {
  if (!(latency >= 0)) return undefined;
  const unit = Math.min(3, Math.floor(Math.log10(Math.max(latency, 1)) / 3));
  const value = latency / 1000 ** unit;
  const rounded = value < 10 ? Math.floor(value * 10) / 10 : Math.floor(value);
  return filterTerm('latency', `${rounded}${['ns', 'us', 'ms', 's'][unit]}`, '>=');
}

/** "Filter on this" for each column of the table, by the column's id, and for what the row belongs to. */
export function termsOf(analysis: Analysis, row: number): Record<string, string | undefined> {
  const { trace, paths } = analysis;
  const { kind, connection, latency, time } = trace.exchanges.columns;
  const { client, server } = endpointsOf(trace, row);
  const path = paths.of(row);
  return {
    procedure: kindTerm(trace, trace.kinds[kind[row]]),
    status: statusTerm(analysis, row),
    path: path === null ? undefined : filterTerm('path', path),
    handle: handleTerm(trace, paths.fileOf(row)) ?? undefined,
    client: filterTerm('client', client.address),
    server: filterTerm('server', server.address),
    conversation: filterTerm('connection', connection[row]),
    latency: latencyTerm(latency[row]),
    time: filterTerm(
      'time',
      `${(Math.floor((time[row] - trace.health.start) / 1e3) / 1e6).toFixed(6)}s`,
      '>=',
    ),
    frame: filterTerm('frame', firstFrame(trace, row)),
    detail: andFilters(...argumentTerms(trace, row)) || undefined,
    exchange: filterTerm('id', exchangeId(trace, row)),
  };
}
