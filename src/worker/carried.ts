/** The exchange that travels in a link. */
import type { Analysis } from '../findings/analysis';
import { LinkError } from '../output/link';
import { LINK_REVEALS, packLinkData } from '../output/link-data';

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
