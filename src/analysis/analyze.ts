import type { Trace } from '../trace/trace';
import type { Analysis } from './analysis';
import { findFindings } from './findings';
import { resolvePaths } from './paths';

/** All that is worked out from a finished trace. */
export async function analyze(trace: Trace): Promise<Analysis> {
  const paths = resolvePaths(trace);
  return { trace, paths, findings: await findFindings(trace, paths) };
}
