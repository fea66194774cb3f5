import { cached } from '../base';
import { Model } from '../model';
import type { Trace } from '../trace';
import type { Finding } from './finding';
import { bySeverity, report } from './report';
import { RULES } from './rules';

export class Analysis extends Model {
  /** Worst first. Empty until `analyze` has run the rules. */
  findings: readonly Finding[] = [];
}

const analysisAt = cached<Trace, [revision: number], Analysis>((trace) => new Analysis(trace));

/** The same object until the trace changes. */
export function analysisOf(trace: Trace): Analysis {
  return analysisAt(trace, trace.revision);
}

/** Runs the rules on a finished trace. */
export async function analyze(trace: Trace): Promise<Analysis> {
  const analysis = analysisOf(trace);
  const findings: Finding[] = [];
  for (const rule of RULES) findings.push(...(await report(analysis, rule)));
  analysis.findings = findings.sort(bySeverity);
  return analysis;
}
