import { cached, nonZero } from '../base';
import type { Model } from './model';

/** Of a trace that is still being read, the first rows are enough. */
const ROWS_SAMPLED = 1000;

/** Hosts by the part that they play. */
export type Roles = Record<'callers' | 'callees' | 'clients' | 'servers', Set<number>>;

/** Servers call their clients too, for locks and callbacks, so it is the NFS calls that tell who is which. */
export const rolesOf = cached(({ trace, columns, length }: Model): Roles => {
  const isNfs = Uint8Array.from(trace.kinds, ({ programName }) => Number(programName === 'NFS'));
  const used = new Uint8Array(trace.connections.length);
  const usedForNfs = new Uint8Array(used.length);
  const end = trace.isFinished ? length : Math.min(length, ROWS_SAMPLED);
  for (let row = 0; row < end; row++) {
    used[columns.connection[row]] = 1;
    usedForNfs[columns.connection[row]] |= isNfs[columns.kind[row]];
  }
  const { client, server } = trace.connections.columns;
  const [all, nfs] = [nonZero(used), nonZero(usedForNfs.includes(1) ? usedForNfs : used)];
  const hosts = (on: Uint32Array, column: Uint32Array): Set<number> => new Set(on.map((at) => column[at]));
  return {
    callers: hosts(all, client),
    callees: hosts(all, server),
    clients: hosts(nfs, client),
    servers: hosts(nfs, server),
  };
});
