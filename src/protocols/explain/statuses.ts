import type { Operation, Status } from '../program';
import { MEANINGS } from './status-meanings';

/** The statuses that the versions of NFS share, by short name: snoop's text, and what an application sees. */
export const COMMON_STATUSES: Record<string, { text: string; errno?: string }> = {
  OK: { text: 'OK' },
  PERM: { text: 'Not owner', errno: 'EPERM' },
  NOENT: { text: 'No such file or directory', errno: 'ENOENT' },
  IO: { text: 'I/O error', errno: 'EIO' },
  NXIO: { text: 'No such device or address', errno: 'ENXIO' },
  ACCES: { text: 'Permission denied', errno: 'EACCES' },
  EXIST: { text: 'File exists', errno: 'EEXIST' },
  XDEV: { text: 'Attempted cross-device link', errno: 'EXDEV' },
  NODEV: { text: 'No such device', errno: 'ENODEV' },
  NOTDIR: { text: 'Not a directory', errno: 'ENOTDIR' },
  ISDIR: { text: 'Is a directory', errno: 'EISDIR' },
  INVAL: { text: 'Invalid argument', errno: 'EINVAL' },
  FBIG: { text: 'File too large', errno: 'EFBIG' },
  NOSPC: { text: 'No space left on device', errno: 'ENOSPC' },
  ROFS: { text: 'Read-only file system', errno: 'EROFS' },
  MLINK: { text: 'Too many links', errno: 'EMLINK' },
  NAMETOOLONG: { text: 'File name too long', errno: 'ENAMETOOLONG' },
  NOTEMPTY: { text: 'Directory not empty', errno: 'ENOTEMPTY' },
  DQUOT: { text: 'Disc quota exceeded', errno: 'EDQUOT' },
  STALE: { text: 'Stale NFS file handle', errno: 'ESTALE' },
  REMOTE: { text: 'Too many levels of remote in path', errno: 'EREMOTE' },
  // POSIX has no errno for the rest. These are the Linux client's.
  BADHANDLE: { text: 'Illegal NFS file handle', errno: 'EBADHANDLE' },
  NOT_SYNC: { text: 'Update synch mismatch', errno: 'ENOTSYNC' },
  BAD_COOKIE: { text: 'Readdir cookie is stale', errno: 'EBADCOOKIE' },
  NOTSUPP: { text: 'Operation not supported', errno: 'EOPNOTSUPP' },
  TOOSMALL: { text: 'Buffer/request too small', errno: 'ETOOSMALL' },
  SERVERFAULT: { text: 'Server fault', errno: 'EREMOTEIO' },
  BADTYPE: { text: 'Bad type', errno: 'EBADTYPE' },
  JUKEBOX: { text: 'File is temporarily unavailable', errno: 'EJUKEBOX' },
};

/** What a status that the versions share usually means for this operation. */
export function usualMeaning(short: string, operation: Operation): string | undefined {
  const meanings = MEANINGS[short];
  return meanings && (meanings[operation.name] ?? meanings[operation.action] ?? meanings.any);
}

/** "WRITE failed with NFS3ERR_NOSPC (ENOSPC): No space left on device.", and then what that usually means. */
export function explainFailure(
  status: Status,
  operation: Operation,
  meaning = usualMeaning(status.short, operation),
): string {
  const errno = status.errno && status.errno !== status.name ? ` (${status.errno})` : '';
  return `${operation.name} failed with ${status.name}${errno}: ${status.text}.${meaning ? ` ${meaning}` : ''}`;
}
