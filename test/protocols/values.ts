// Values for tests. A handle of two bytes and zeros has those bytes as its snoop hash.
export const FILE = '7a2e0000';
export const DIR = '01c40000';
export const OTHER_DIR = '5d190000';
export const LINK = '33b00000';
export const VERIFIER = '92ab2aa5e011391a';

/** As NFSv2 and MOUNT v1 carry it. */
export function fixed(handle) {
  return handle.padEnd(64, '0');
}

/** 2026-01-05 09:30:00 UTC. */
export const TIME = { seconds: 1767605400, nseconds: 0 };

export const ATTRIBUTES = {
  type: 'NF3REG',
  mode: 0o100644,
  nlink: 2,
  uid: 1000,
  gid: 100,
  size: '5368721408',
  used: '8192',
  rdev: { specdata1: 0, specdata2: 0 },
  fsid: '7',
  fileid: '131',
  atime: TIME,
  mtime: { ...TIME, nseconds: 250_000_000 },
  ctime: { ...TIME, nseconds: 500_000_000 },
};

const TIME2 = { seconds: TIME.seconds, useconds: 250_000 };

export const ATTRIBUTES2 = {
  ...{ type: 'NFREG', mode: 0o100644, nlink: 2, uid: 1000, gid: 100, size: 9000, blocksize: 4096, rdev: 0 },
  ...{ blocks: 3, fsid: 7, fileid: 131, atime: TIME2, mtime: TIME2, ctime: TIME2 },
};

const KEPT = { set_it: 'DONT_CHANGE' };
export const NO_SETTINGS = { mode: null, uid: null, gid: null, size: null, atime: KEPT, mtime: KEPT };

const ONES = 0xffffffff;
const KEPT2 = { seconds: ONES, useconds: ONES };
export const NO_SETTINGS2 = { mode: ONES, uid: ONES, gid: ONES, size: ONES, atime: KEPT2, mtime: KEPT2 };

export const NO_CHANGE = { before: null, after: null };

export const LOCK = { caller_name: 'client7', fh: FILE, oh: '', svid: 4127, l_offset: '100', l_len: '50' };
