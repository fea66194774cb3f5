import { emptyProcedure } from '../define';
import type { Program } from '../program';
import { NFS_PROGRAM } from '../program-names';
import { CREATE, LINK, LOOKUP, MKDIR, MKNOD, REMOVE, RENAME, RMDIR, SYMLINK } from './directory-procedures';
import { ACCESS, COMMIT, GETATTR, READ, READLINK, SETATTR, WRITE } from './file-procedures';
import { FSINFO, FSSTAT, PATHCONF } from './file-system-procedures';
import { READDIR, READDIRPLUS } from './listing-procedures';
import { nfsstat3 } from './types';

/** RFC 1813, 3.3. */
export const nfs3: Program = {
  number: NFS_PROGRAM,
  version: 3,
  name: 'NFS',
  statuses: nfsstat3.byCode,
  procedures: [
    emptyProcedure('NFS', 'NULL3'),
    GETATTR,
    SETATTR,
    LOOKUP,
    ACCESS,
    READLINK,
    READ,
    WRITE,
    CREATE,
    MKDIR,
    SYMLINK,
    MKNOD,
    REMOVE,
    RMDIR,
    RENAME,
    LINK,
    READDIR,
    READDIRPLUS,
    FSSTAT,
    FSINFO,
    PATHCONF,
    COMMIT,
  ],
};
