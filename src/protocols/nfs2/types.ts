// The basic types of RFC 1094, 2.3, under its names.
import { fixedOpaque, type Infer, shownAs, struct, type Survived, text, u32 } from '../../xdr';
import { proceduresWithStatus } from '../define';
import { modeText, timeText } from '../explain/readable';
import { COMMON_STATUSES } from '../explain/statuses';
import { handleText } from '../nfs3/types';
import { commonStatuses, statusSet, UNIX_COMMON, wireEnum } from '../status-set';

/**
 * More than the RFC lists, because servers pass on their errno. Boot loaders depend on that: INVAL from a
 * READ tells them that they have met a symbolic link.
 */
export const nfsstat = statusSet('nfsstat', [
  ...commonStatuses('NFS', UNIX_COMMON, { XDEV: 'Cross-device link', REMOTE: 'Object is remote' }),
  { code: 99, name: 'NFSERR_WFLUSH', short: 'WFLUSH', text: 'write cache flushed' },
  ...commonStatuses('NFS', ['NOTSUPP']),
  { ...COMMON_STATUSES.NOTSUPP, code: 45, name: 'NFSERR_OPNOTSUPP', short: 'NOTSUPP' },
]);

export const procedure2 = proceduresWithStatus('NFS', 2, nfsstat);

/** In a `sattr`, a field of all ones is left as it is. */
export const UNCHANGED = 0xffffffff;
/** Sun's convention, which other systems follow: a million microseconds mean "now, by the server's clock". */
export const SERVER_TIME = 1_000_000;

export const fhandle = shownAs(fixedOpaque(32), handleText);
/** Unbounded, as in NFSv3: a name that is too long is for the server to refuse. */
export const filename = text();

/** The last three are not in the RFC, but Sun's and Linux's servers send them. */
export const ftype = wireEnum('ftype', {
  NFNON: 0,
  NFREG: 1,
  NFDIR: 2,
  NFBLK: 3,
  NFCHR: 4,
  NFLNK: 5,
  NFSOCK: 6,
  NFBAD: 7,
  NFFIFO: 8,
});

const timeval = shownAs(struct({ seconds: u32, useconds: u32 }), ({ seconds, useconds }) => {
  if (useconds === SERVER_TIME) return "the server's time";
  return useconds === UNCHANGED ? 'unchanged' : timeText(seconds, useconds * 1000);
});

export const fattr = struct({
  type: ftype,
  mode: shownAs(u32, modeText),
  nlink: u32,
  uid: u32,
  gid: u32,
  size: u32,
  blocksize: u32,
  rdev: u32,
  blocks: u32,
  fsid: u32,
  fileid: u32,
  atime: timeval,
  mtime: timeval,
  ctime: timeval,
});

/** Old clients widen a 16-bit mode of all ones without its sign. */
export function isModeSet(mode: number): boolean {
  return mode !== UNCHANGED && mode !== 0xffff;
}

const setting = shownAs(u32, (value) => (value === UNCHANGED ? 'unchanged' : String(value)));

export const sattr = struct({
  mode: shownAs(u32, (mode) => (isModeSet(mode) ? modeText(mode) : 'unchanged')),
  uid: setting,
  gid: setting,
  size: setting,
  atime: timeval,
  mtime: timeval,
});

export const entryFields = { dir: fhandle, name: filename };
export const diropargs = struct(entryFields);

export type Time2 = Survived<Infer<typeof timeval>>;
export type Attributes2 = Survived<Infer<typeof fattr>>;
export type Settings2 = Survived<Infer<typeof sattr>>;
