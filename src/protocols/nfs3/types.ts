// The basic types of RFC 1813, 2.5 and 2.6, under its names.
import {
  fixedOpaque,
  type Infer,
  opaque,
  optional,
  shownAs,
  struct,
  type Survived,
  text,
  u32,
  u64,
  union,
} from '../../xdr';
import { proceduresWithStatus } from '../define';
import { accessText } from '../explain/access';
import { modeText, roundSizeText, timeText } from '../explain/readable';
import { snoopStability } from '../explain/stability';
import { ALL_COMMON, commonStatuses, statusSet, wireEnum } from '../status-set';
import { hashOf } from '../summary-line';

export const nfsstat3 = statusSet('nfsstat3', commonStatuses('NFS3', ALL_COMMON));

export const procedure3 = proceduresWithStatus('NFS', 3, nfsstat3);

export const MAX_HANDLE_SIZE = 64;

export function handleText(hex: string): string {
  return `${hex} (FH=${hashOf(hex)})`;
}

export const nfs_fh3 = shownAs(opaque(MAX_HANDLE_SIZE), handleText);
/** Names and paths have no bound on the wire: one that is too long is for the server to refuse. */
export const filename3 = text();
export const verifier3 = fixedOpaque(8);
const mode3 = shownAs(u32, modeText);
export const access3 = shownAs(u32, accessText);
export const size3 = shownAs(u64, (size) =>
  Number(size) < 1024 ? size : `${size} (${roundSizeText(size)})`,
);

export const ftype3 = wireEnum('ftype3', {
  NF3REG: 1,
  NF3DIR: 2,
  NF3BLK: 3,
  NF3CHR: 4,
  NF3LNK: 5,
  NF3SOCK: 6,
  NF3FIFO: 7,
});

export const stable_how = {
  ...wireEnum('stable_how', { UNSTABLE: 0, DATA_SYNC: 1, FILE_SYNC: 2 }),
  show: (how: string): string => `${how} (snoop: ${snoopStability(how)})`,
};

export const createmode3 = wireEnum('createmode3', { UNCHECKED: 0, GUARDED: 1, EXCLUSIVE: 2 });

const specdata3 = struct({ specdata1: u32, specdata2: u32 });

export const timePair = struct({ seconds: u32, nseconds: u32 });
const nfstime3 = shownAs(timePair, ({ seconds, nseconds }) => timeText(seconds, nseconds));

export const fattr3 = struct({
  type: ftype3,
  mode: mode3,
  nlink: u32,
  uid: u32,
  gid: u32,
  size: size3,
  used: size3,
  rdev: specdata3,
  fsid: u64,
  fileid: u64,
  atime: nfstime3,
  mtime: nfstime3,
  ctime: nfstime3,
});

export const post_op_attr = optional(fattr3);
export const post_op_fh3 = optional(nfs_fh3);
const pre_op_attr = optional(struct({ size: size3, mtime: nfstime3, ctime: nfstime3 }));
export const wcc_data = struct({ before: pre_op_attr, after: post_op_attr });

const time_how = wireEnum('time_how', { DONT_CHANGE: 0, SET_TO_SERVER_TIME: 1, SET_TO_CLIENT_TIME: 2 });

export const sattr3 = struct({
  mode: optional(mode3),
  uid: optional(u32),
  gid: optional(u32),
  size: optional(size3),
  atime: union('set_it', time_how, { SET_TO_CLIENT_TIME: { atime: nfstime3 } }, {}),
  mtime: union('set_it', time_how, { SET_TO_CLIENT_TIME: { mtime: nfstime3 } }, {}),
});

export const sattrguard3 = optional(struct({ obj_ctime: nfstime3 }));
export const diropargs3 = struct({ dir: nfs_fh3, name: filename3 });

const device = { dev_attributes: sattr3, spec: specdata3 };
const pipe = { pipe_attributes: sattr3 };

export const mknoddata3 = union(
  'type',
  ftype3,
  { NF3CHR: { device: struct(device) }, NF3BLK: { device: struct(device) }, NF3SOCK: pipe, NF3FIFO: pipe },
  {},
);

export type Time3 = Survived<Infer<typeof nfstime3>>;
export type Attributes3 = Survived<Infer<typeof fattr3>>;
export type Settings3 = Survived<Infer<typeof sattr3>>;
export type Change3 = Survived<Infer<typeof wcc_data>>;
export type Place3 = Survived<Infer<typeof diropargs3>>;
