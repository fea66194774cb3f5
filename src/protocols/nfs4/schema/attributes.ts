import {
  array,
  bool,
  enumeration,
  i32,
  opaque,
  type Schema,
  shownAs,
  struct,
  text,
  u32,
  u64,
  union,
} from '../../../xdr';
import { modeText } from '../../explain/readable';
import { accessControlEntry, aclSupport, flaggedAcl } from './acl';
import { bitmap, type BitmapSchema } from './bitmap';
import { flagWord } from './combinators';
import { layoutHint, layoutType } from './layouts';
import { masked } from './masked';
import {
  deviceNumbers,
  duration,
  fileHandle,
  fileSystemId,
  fileType,
  nfsstat4,
  pathname,
  readableOpaque,
  time,
} from './types';

const mode = shownAs(u32, modeText);

const timeToSet = union(
  'set_it',
  enumeration('time_how4', { SET_TO_SERVER_TIME4: 0, SET_TO_CLIENT_TIME4: 1 }),
  { SET_TO_CLIENT_TIME4: { time } },
  {},
);

const locations = struct({
  fs_root: pathname, // RFC 8881, 11.16
  locations: array(struct({ server: array(text()), rootpath: pathname })),
});

const replica = struct({ fls_currency: i32, fls_info: opaque(), fls_server: text() }); // RFC 8881, 11.17

const locationsInfo = struct({
  fli_flags: flagWord({ VAR_SUB: 0x1 }),
  fli_valid_for: i32,
  fli_fs_root: pathname,
  fli_items: array(struct({ fli_entries: array(replica), fli_rootpath: pathname })),
});

const fileSystemStatus = struct({
  fss_absent: bool, // RFC 8881, 11.18
  fss_type: enumeration('fs4_status_type', {
    STATUS4_FIXED: 1,
    STATUS4_UPDATED: 2,
    STATUS4_VERSIONED: 3,
    STATUS4_WRITABLE: 4,
    STATUS4_REFERRAL: 5,
  }),
  fss_source: text(),
  fss_current: text(),
  fss_age: i32,
  fss_version: time,
});

const thresholds = struct({
  thi_layout_type: layoutType, // RFC 8881, 3.3.22
  thi_hintlist: masked('thi_hintset', {
    read_size: u64,
    write_size: u64,
    read_iosize: u64,
    write_iosize: u64,
  }),
});

const retention = struct({ rg_duration: u64, rg_begin_time: array(time, 1) }); // RFC 8881, 5.13
const retentionToSet = struct({ rs_enable: bool, rs_duration: array(u64, 1) });

const changeType = enumeration('change_attr_type4', {
  NFS4_CHANGE_TYPE_IS_MONOTONIC_INCR: 0,
  NFS4_CHANGE_TYPE_IS_VERSION_COUNTER: 1,
  NFS4_CHANGE_TYPE_IS_VERSION_COUNTER_NOPNFS: 2,
  NFS4_CHANGE_TYPE_IS_TIME_METADATA: 3,
  NFS4_CHANGE_TYPE_IS_UNDEFINED: 4,
});

/** Each bit stands for the value of that number. */
const valueSet = bitmap([]);

/** The attributes' own mask, which cannot exist before the list that holds it. */
const attributeSet: Schema<string[]> = {
  shape: { kind: 'custom' },
  read: (reader) => attributeMask.read(reader),
  skip: valueSet.skip,
  write: (writer, names) => attributeMask.write(writer, names),
  show: valueSet.show,
};

/** In the order of their numbers, without a gap: RFC 8881, 5.6 and 5.7. */
const ATTRIBUTES = {
  supported_attrs: attributeSet,
  type: fileType,
  fh_expire_type: flagWord({
    NOEXPIRE_WITH_OPEN: 0x1,
    VOLATILE_ANY: 0x2,
    VOL_MIGRATION: 0x4,
    VOL_RENAME: 0x8,
  }),
  change: u64,
  size: u64,
  link_support: bool,
  symlink_support: bool,
  named_attr: bool,
  fsid: fileSystemId,
  unique_handles: bool,
  lease_time: u32,
  rdattr_error: nfsstat4,
  acl: array(accessControlEntry),
  aclsupport: aclSupport,
  archive: bool,
  cansettime: bool,
  case_insensitive: bool,
  case_preserving: bool,
  chown_restricted: bool,
  filehandle: fileHandle,
  fileid: u64,
  files_avail: u64,
  files_free: u64,
  files_total: u64,
  fs_locations: locations,
  hidden: bool,
  homogeneous: bool,
  maxfilesize: u64,
  maxlink: u32,
  maxname: u32,
  maxread: u64,
  maxwrite: u64,
  // 32, the second word of a mask
  mimetype: text(),
  mode,
  no_trunc: bool,
  numlinks: u32,
  owner: text(),
  owner_group: text(),
  quota_avail_hard: u64,
  quota_avail_soft: u64,
  quota_used: u64,
  rawdev: deviceNumbers,
  space_avail: u64,
  space_free: u64,
  space_total: u64,
  space_used: u64,
  system: bool,
  time_access: time,
  time_access_set: timeToSet,
  time_backup: time,
  time_create: time,
  time_delta: duration,
  time_metadata: time,
  time_modify: time,
  time_modify_set: timeToSet,
  mounted_on_fileid: u64,
  // 56, NFSv4.1
  dir_notif_delay: duration,
  dirent_notif_delay: duration,
  dacl: flaggedAcl,
  sacl: flaggedAcl,
  change_policy: struct({ cp_major: u64, cp_minor: u64 }),
  fs_status: fileSystemStatus,
  fs_layout_types: array(layoutType),
  layout_hint: layoutHint,
  layout_types: array(layoutType),
  layout_blksize: u32,
  layout_alignment: u32,
  fs_locations_info: locationsInfo,
  mdsthreshold: struct({ mth_hints: array(thresholds) }),
  retention_get: retention,
  retention_set: retentionToSet,
  retentevt_get: retention,
  retentevt_set: retentionToSet,
  retention_hold: u64,
  mode_set_masked: struct({ mm_value_to_set: mode, mm_mask_bits: mode }),
  suppattr_exclcreat: attributeSet,
  fs_charset_cap: flagWord({ CONTAINS_NON_UTF8: 0x1, ALLOWS_ONLY_UTF8: 0x2 }),
  // 77, RFC 7862, 12.2
  clone_blksize: u32,
  space_freed: u64,
  change_attr_type: changeType,
  sec_label: struct({ slai_lfs: struct({ lfs_lfs: u32, lfs_pi: u32 }), slai_data: readableOpaque }),
  // 81, RFC 8275, 5
  mode_umask: struct({ mu_mode: mode, mu_umask: mode }),
  // 82, RFC 8276, 8.2
  xattr_support: bool,
  // 83, RFC 9754
  offline: bool,
  time_deleg_access: time,
  time_deleg_modify: time,
  open_arguments: struct({
    oa_share_access: valueSet,
    oa_share_deny: valueSet,
    oa_share_access_want: valueSet,
    oa_open_claim: valueSet,
    oa_create_mode: valueSet,
  }),
};

/** `fattr4` (RFC 8881, 3.3.7), as an object by attribute name. */
export const attributes = masked('attrmask', ATTRIBUTES);
export const attributeMask: BitmapSchema = attributes.mask;
