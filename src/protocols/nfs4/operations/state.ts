// Opens, locks and delegations: the state that a stateid stands for.

import { array, bool, enumeration, shownAs, struct, u32, u64, union } from '../../../xdr';
import { accessControlEntry } from '../schema/acl';
import { attributeMask, attributes } from '../schema/attributes';
import { flagWord } from '../schema/combinators';
import {
  changeInfo,
  clientId,
  component,
  duration,
  nfsstat4,
  stateId,
  stateOwner,
  verifier,
} from '../schema/types';
import { shareText4 } from '../wording/values';
import { operation, type Definitions } from './definition';
import { directoryChanges } from './notifications';

const share = shownAs(u32, (value) => `0x${value.toString(16)} (${shareText4(value)})`);

export const createMode = enumeration('createmode4', {
  UNCHECKED4: 0,
  GUARDED4: 1,
  EXCLUSIVE4: 2,
  EXCLUSIVE4_1: 3,
});

const createHow = union('mode', createMode, {
  UNCHECKED4: { createattrs: attributes },
  GUARDED4: { createattrs: attributes },
  EXCLUSIVE4: { createverf: verifier },
  EXCLUSIVE4_1: { ch_createboth: struct({ cva_verf: verifier, cva_attrs: attributes }) },
});

export const openType = enumeration('opentype4', { OPEN4_NOCREATE: 0, OPEN4_CREATE: 1 });

export const delegationType = enumeration('open_delegation_type4', {
  OPEN_DELEGATE_NONE: 0,
  OPEN_DELEGATE_READ: 1,
  OPEN_DELEGATE_WRITE: 2,
  OPEN_DELEGATE_NONE_EXT: 3,
  // RFC 9754: the client keeps the file's times too.
  OPEN_DELEGATE_READ_ATTRS_DELEG: 4,
  OPEN_DELEGATE_WRITE_ATTRS_DELEG: 5,
});

export const claimType = enumeration('open_claim_type4', {
  CLAIM_NULL: 0,
  CLAIM_PREVIOUS: 1,
  CLAIM_DELEGATE_CUR: 2,
  CLAIM_DELEGATE_PREV: 3,
  CLAIM_FH: 4,
  CLAIM_DELEG_CUR_FH: 5,
  CLAIM_DELEG_PREV_FH: 6,
});

const claim = union('claim', claimType, {
  CLAIM_NULL: { file: component },
  CLAIM_PREVIOUS: { delegate_type: delegationType },
  CLAIM_DELEGATE_CUR: { delegate_cur_info: struct({ delegate_stateid: stateId, file: component }) },
  CLAIM_DELEGATE_PREV: { file_delegate_prev: component },
  CLAIM_FH: {},
  CLAIM_DELEG_CUR_FH: { oc_delegate_stateid: stateId },
  CLAIM_DELEG_PREV_FH: {},
});

const spaceLimit = union('limitby', enumeration('limit_by4', { NFS_LIMIT_SIZE: 1, NFS_LIMIT_BLOCKS: 2 }), {
  NFS_LIMIT_SIZE: { filesize: u64 },
  NFS_LIMIT_BLOCKS: { mod_blocks: struct({ num_blocks: u32, bytes_per_block: u32 }) },
});

const whyNone = union(
  'ond_why',
  enumeration('why_no_delegation4', {
    WND4_NOT_WANTED: 0,
    WND4_CONTENTION: 1,
    WND4_RESOURCE: 2,
    WND4_NOT_SUPP_FTYPE: 3,
    WND4_WRITE_DELEG_NOT_SUPP_FTYPE: 4,
    WND4_NOT_SUPP_UPGRADE: 5,
    WND4_NOT_SUPP_DOWNGRADE: 6,
    WND4_CANCELLED: 7,
    WND4_IS_DIR: 8,
  }),
  {
    WND4_CONTENTION: { ond_server_will_push_deleg: bool },
    WND4_RESOURCE: { ond_server_will_signal_avail: bool },
  },
  {},
);

const read = struct({ stateid: stateId, recall: bool, permissions: accessControlEntry });
const write = struct({
  stateid: stateId,
  recall: bool,
  space_limit: spaceLimit,
  permissions: accessControlEntry,
});

export const delegation = union('delegation_type', delegationType, {
  OPEN_DELEGATE_NONE: {},
  OPEN_DELEGATE_READ: { read },
  OPEN_DELEGATE_WRITE: { write },
  OPEN_DELEGATE_NONE_EXT: { od_whynone: whyNone },
  OPEN_DELEGATE_READ_ATTRS_DELEG: { read },
  OPEN_DELEGATE_WRITE_ATTRS_DELEG: { write },
});

export const OPEN_RESULTS = {
  CONFIRM: 0x2,
  LOCKTYPE_POSIX: 0x4,
  PRESERVE_UNLINKED: 0x8,
  NO_OPEN_STATEID: 0x10,
  MAY_NOTIFY_LOCK: 0x20,
};

export const lockType = enumeration('nfs_lock_type4', { READ_LT: 1, WRITE_LT: 2, READW_LT: 3, WRITEW_LT: 4 });

const locker = union('new_lock_owner', bool, {
  true: {
    open_owner: struct({ open_seqid: u32, open_stateid: stateId, lock_seqid: u32, lock_owner: stateOwner }),
  },
  false: { lock_owner: struct({ lock_stateid: stateId, lock_seqid: u32 }) },
});

const DENIAL = {
  NFS4ERR_DENIED: { denied: struct({ offset: u64, length: u64, locktype: lockType, owner: stateOwner }) },
};

const changeTypes = directoryChanges.mask;

export const directoryGrant = enumeration('gddrnf4_status', { GDD4_OK: 0, GDD4_UNAVAIL: 1 });

const directoryDelegation = union('gddrnf_status', directoryGrant, {
  GDD4_OK: {
    gddr_cookieverf: verifier,
    gddr_stateid: stateId,
    gddr_notification: changeTypes,
    gddr_child_attributes: attributeMask,
    gddr_dir_attributes: attributeMask,
  },
  GDD4_UNAVAIL: { gddrnf_will_signal_deleg_avail: bool },
});

export const STATE_OPERATIONS = {
  OPEN: operation(
    'open', // RFC 8881, 18.16
    {
      seqid: u32,
      share_access: share,
      share_deny: share,
      owner: stateOwner,
      openhow: union('opentype', openType, { OPEN4_CREATE: { how: createHow } }, {}),
      claim,
    },
    {
      stateid: stateId,
      cinfo: changeInfo,
      rflags: flagWord(OPEN_RESULTS),
      attrset: attributeMask,
      delegation,
    },
  ),
  OPEN_CONFIRM: operation('open', { open_stateid: stateId, seqid: u32 }, { open_stateid: stateId }), // RFC 7530, 16.18
  OPEN_DOWNGRADE: operation(
    'close', // RFC 8881, 18.18
    { open_stateid: stateId, seqid: u32, share_access: share, share_deny: share },
    { open_stateid: stateId },
  ),
  CLOSE: operation('close', { seqid: u32, open_stateid: stateId }, { open_stateid: stateId }), // RFC 8881, 18.2

  LOCK: operation(
    'lock', // RFC 8881, 18.10
    { locktype: lockType, reclaim: bool, offset: u64, length: u64, locker },
    { lock_stateid: stateId },
    DENIAL,
  ),
  LOCKT: operation(
    'test-lock', // RFC 8881, 18.11
    { locktype: lockType, offset: u64, length: u64, owner: stateOwner },
    {},
    DENIAL,
  ),
  LOCKU: operation(
    'unlock', // RFC 8881, 18.12
    { locktype: lockType, seqid: u32, lock_stateid: stateId, offset: u64, length: u64 },
    { lock_stateid: stateId },
  ),
  RELEASE_LOCKOWNER: operation('other', { lock_owner: stateOwner }, {}), // RFC 7530, 16.37

  DELEGRETURN: operation('return-delegation', { deleg_stateid: stateId }, {}), // RFC 8881, 18.6
  DELEGPURGE: operation('other', { clientid: clientId }, {}), // RFC 8881, 18.5
  WANT_DELEGATION: operation(
    'other', // RFC 8881, 18.49
    {
      wda_want: share,
      wda_claim: union('dc_claim', claimType, {
        CLAIM_FH: {},
        CLAIM_DELEG_PREV_FH: {},
        CLAIM_PREVIOUS: { dc_delegate_type: delegationType },
      }),
    },
    { wdr_resok4: delegation },
  ),
  GET_DIR_DELEGATION: operation(
    'other', // RFC 8881, 18.39
    {
      gdda_signal_deleg_avail: bool,
      gdda_notification_types: changeTypes,
      gdda_child_attr_delay: duration,
      gdda_dir_attr_delay: duration,
      gdda_child_attributes: attributeMask,
      gdda_dir_attributes: attributeMask,
    },
    { gddr_res_non_fatal4: directoryDelegation },
  ),

  TEST_STATEID: operation('other', { ts_stateids: array(stateId) }, { tsr_status_codes: array(nfsstat4) }), // RFC 8881, 18.48
  FREE_STATEID: operation('other', { fsa_stateid: stateId }, {}), // RFC 8881, 18.38
} satisfies Definitions;
