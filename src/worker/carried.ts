/** The exchange that travels in a link. */
import type { Analysis } from '../analysis/analysis';
import { resolvePaths } from '../analysis/paths';
import { LinkError } from '../output/link';
import { LINK_REVEALS, packLinkData, unpackLinkData } from '../output/link-data';

export interface Packed {
  data?: string;
  reveals?: string[];
  /** Why there is no `data`. */
  problem?: string;
}

export async function packForLink(analysis: Analysis, row: number): Promise<Packed> {
  try {
    return { data: await packLinkData(analysis, row), reveals: [LINK_REVEALS] };
  } catch (error) {
    if (error instanceof LinkError) return { problem: error.message };
    throw error;
  }
}

/** One exchange alone cannot tell its path, nor be judged, so it has the link's path and no findings. */
export function unpackCarried(data: string): Analysis {
  const { trace, path } = unpackLinkData(data);
  return { trace, paths: Object.assign(resolvePaths(trace), { of: () => path }), findings: [] };
}
