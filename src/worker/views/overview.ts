import type { Analysis } from '../../findings/analysis';
import type { Finding, Rows } from '../../findings/finding';
import type { HandleId } from '../../protocols/facts';
import type { Trace } from '../../trace/trace';
import type { TimeRange } from '../messages';
import { type Brief, briefOf, extentOf } from './brief';
import { remember } from './remember';
import { overlaps } from './sorted-rows';

export interface FindingCard extends Omit<Finding, 'rows' | 'paths'> {
  /** How many exchanges are its evidence. */
  evidence: number;
  /** The filter and the time range leave none of them. */
  isOutside: boolean;
  /** Both null if it has no evidence. The range is the time around it. */
  range: TimeRange | null;
  lead: Brief | null;
  /** The file that this exchange is about, or 0. */
  file: HandleId;
}

const MARGIN_SHARE = 0.1;
const LEAST_MARGIN = 5e6;

/** The exchange of a finding to show first: the first that failed, or else the slowest. */
function leadOf(trace: Trace, rows: Uint32Array): number {
  const { outcome, latency } = trace.exchanges.columns;
  let slowest = rows[0];
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    if (trace.outcomes[outcome[row]].failed) return row;
    if (latency[row] > latency[slowest]) slowest = row;
  }
  return slowest;
}

function surroundingsOf(trace: Trace, rows: Uint32Array): TimeRange {
  const [from, to] = extentOf(trace, rows);
  const margin = Math.round(Math.max((to - from) * MARGIN_SHARE, LEAST_MARGIN));
  return [Math.max(from - margin, trace.health.start), Math.min(to + margin, trace.health.end)];
}

/** The cards whatever the filter, which takes a pass over all the evidence. */
function keptCards(analysis: Analysis): Omit<FindingCard, 'isOutside'>[] {
  const { trace, paths, findings } = analysis;
  return remember(analysis, null, 'cards', () =>
    findings.map(({ id, rule, category, severity, title, detail, advice, count, rows }) => {
      const lead = rows.length > 0 ? briefOf(analysis, leadOf(trace, rows)) : null;
      return {
        ...{ id, rule, category, severity, title, detail, advice, count, lead },
        range: lead && surroundingsOf(trace, rows),
        evidence: rows.length,
        file: lead ? paths.fileOf(lead.row) : 0,
      };
    }),
  );
}

export function findingCards(analysis: Analysis, chosen: Rows): FindingCard[] {
  return keptCards(analysis).map((card, at) => ({
    ...card,
    isOutside: card.evidence > 0 && !overlaps(analysis.findings[at].rows, chosen),
  }));
}
