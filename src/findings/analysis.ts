import { cached } from '../base/cache';
import { Model } from '../model/model';
import type { Trace } from '../trace/trace';
import type { Finding } from './finding';
import { bySeverity, report } from './report';
import { RULES } from './rules';

/**
 * Findings say what went wrong. A rule reads the model, decides whether what it shows is a fault, and puts that in
 * words. It finds all its cases cheaply, and only the few that are shown are described, which may search the trace.
 * A false accusation is worse than a miss, so a rule keeps silent where a hole in the capture could explain its sign.
 */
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
