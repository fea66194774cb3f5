import { emptyProcedure } from '../define';
import type { Procedure, Program } from '../program';
import { NFS_PROGRAM } from '../program-names';
import { CREATE, LINK, LOOKUP, MKDIR, READDIR, REMOVE, RENAME, RMDIR, SYMLINK } from './directory-procedures';
import { GETATTR, READ, READLINK, SETATTR, STATFS, WRITE } from './file-procedures';
import { nfsstat } from './types';

function unused(name: string): Procedure {
  return emptyProcedure('NFS', `${name}2`, {
    name,
    purpose: 'The protocol reserves this procedure, and it does nothing.',
  });
}

/** RFC 1094, 2.2. */
export const nfs2: Program = {
  number: NFS_PROGRAM,
  version: 2,
  name: 'NFS',
  statuses: nfsstat.byCode,
  procedures: [
    emptyProcedure('NFS', 'NULL2'),
    GETATTR,
    SETATTR,
    unused('ROOT'),
    LOOKUP,
    READLINK,
    READ,
    unused('WRITECACHE'),
    WRITE,
    CREATE,
    REMOVE,
    RENAME,
    LINK,
    SYMLINK,
    MKDIR,
    RMDIR,
    READDIR,
    STATFS,
  ],
};
