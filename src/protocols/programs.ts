import { acl2, acl3 } from './acl';
import { mount1, mount2, mount3 } from './mount';
import { nfs2 } from './nfs2';
import { nfs3 } from './nfs3';
import { nfs4, nfs4Callback } from './nfs4';
import { nlm1, nlm3, nlm4 } from './nlm';
import { nsm1 } from './nsm';
import { portmap2, rpcbind3, rpcbind4 } from './portmap';
import type { Program } from './program';
import { rquota1, rquota2 } from './rquota';

/** Every program that is decoded. */
export const PROGRAMS: readonly Program[] = [
  ...[nfs2, nfs3, nfs4, nfs4Callback],
  ...[mount1, mount2, mount3],
  ...[portmap2, rpcbind3, rpcbind4],
  ...[nlm1, nlm3, nlm4, nsm1],
  ...[acl2, acl3, rquota1, rquota2],
];

export function findProgram(number: number, version: number): Program | undefined {
  return PROGRAMS.find((program) => program.number === number && program.version === version);
}
