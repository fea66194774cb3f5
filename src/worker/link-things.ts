/** Between the rows and handle numbers of this opening, and the names by which links know them. */
import type { Analysis } from '../findings';
import { LINK_REVEALS, LinkError, type LinkState, packLinkData } from '../output';
import type { HandleId } from '../protocols';
import { exchangeId, findExchange, type Trace } from '../trace';
import { fromHex } from '../xdr';

export interface FoundThings {
  selected: number | null;
  file: HandleId | null;
  /** What the link names and the capture lacks, such as `an exchange`. */
  missing: string | null;
}

export function nameThings(
  trace: Trace,
  row: number | null,
  file: HandleId | null,
): Pick<LinkState, 'exchange' | 'file'> {
  const hex = file && trace.handles.hex(file);
  return {
    exchange: row === null ? undefined : exchangeId(trace, row),
    file: hex ? `${hex}@${trace.hosts.text(trace.handles.server(file))}` : undefined,
  };
}

function findHandle({ handles, hosts }: Trace, name: string): HandleId | null {
  const [hex, server] = name.toLowerCase().split('@');
  if (!/^([\da-f]{2})+$/.test(hex)) return null;
  const wanted = fromHex(hex);
  for (let handle = 1; handle < handles.end; handle++) {
    const bytes = handles.bytes(handle);
    if (bytes.length !== wanted.length || wanted.some((byte, at) => byte !== bytes[at])) continue;
    if (handles.hex(handle) === hex && (!server || hosts.text(handles.server(handle)) === server))
      return handle;
  }
  return null;
}

export function findThings({ trace, findings }: Analysis, link: LinkState): FoundThings {
  const row = link.exchange ? findExchange(trace, link.exchange) : -1;
  const file = link.file ? findHandle(trace, link.file) : null;
  const missing = [
    link.exchange && row < 0 && 'an exchange',
    link.file && !file && 'a file',
    link.finding && !findings.some(({ id }) => id === link.finding) && 'a finding',
  ].find(Boolean);
  return { selected: row < 0 ? null : row, file, missing: missing || null };
}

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
