import { mount1, mount2, mount3 } from './mount';
import { nfs3 } from './nfs3';
import { portmap2, rpcbind3, rpcbind4 } from './portmap';
import type { Program } from './program';

/** Every program that is decoded. */
export const PROGRAMS: readonly Program[] = [nfs3, mount1, mount2, mount3, portmap2, rpcbind3, rpcbind4];

export function findProgram(number: number, version: number): Program | undefined {
  return PROGRAMS.find((program) => program.number === number && program.version === version);
}
