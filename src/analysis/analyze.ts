import type { Trace } from '../trace/trace';
import type { Analysis } from './analysis';
import { resolvePaths } from './paths';

/** All that is worked out from a finished trace. */
export async function analyze(trace: Trace): Promise<Analysis> {
  return { trace, paths: resolvePaths(trace), findings: [] };
}
