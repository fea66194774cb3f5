// What a server asks of its client.

import { array, bool, enumeration, struct, u32, u64, union } from '../../../xdr';
import { attributeMask, attributes } from '../schema/attributes';
import { bitmap, byNumber } from '../schema/bitmap';
import { ioMode, layoutType } from '../schema/layouts';
import { fileHandle, fileSystemId, nfsstat4, sessionId, stateId, stateOwner } from '../schema/types';
import { WRITTEN } from './contents';
import { operation, type Definitions } from './definition';
import { deviceChanges, directoryChanges } from './notifications';
import { delegation } from './state';

export const recallType = enumeration('layoutrecall_type4', {
  LAYOUTRECALL4_FILE: 1,
  LAYOUTRECALL4_FSID: 2,
  LAYOUTRECALL4_ALL: 3,
});

const layoutsRecalled = union('lor_recalltype', recallType, {
  LAYOUTRECALL4_FILE: {
    lor_layout: struct({ lor_fh: fileHandle, lor_offset: u64, lor_length: u64, lor_stateid: stateId }),
  },
  LAYOUTRECALL4_FSID: { lor_fsid: fileSystemId },
  LAYOUTRECALL4_ALL: {},
});

const RECALLABLE = {
  craa_objects_to_keep: u32,
  craa_type_mask: bitmap(
    byNumber({
      RCA4_TYPE_MASK_RDATA_DLG: 0,
      RCA4_TYPE_MASK_WDATA_DLG: 1,
      RCA4_TYPE_MASK_DIR_DLG: 2,
      RCA4_TYPE_MASK_FILE_LAYOUT: 3,
      RCA4_TYPE_MASK_BLK_LAYOUT: 4,
      RCA4_TYPE_MASK_OBJ_LAYOUT_MIN: 8,
      RCA4_TYPE_MASK_OBJ_LAYOUT_MAX: 9,
      RCA4_TYPE_MASK_OTHER_LAYOUT_MIN: 12,
      RCA4_TYPE_MASK_OTHER_LAYOUT_MAX: 15,
      RCA4_TYPE_MASK_FF_LAYOUT_MIN: 16,
      RCA4_TYPE_MASK_FF_LAYOUT_MAX: 17,
    }),
  ),
};

const referringCalls = struct({
  rcl_sessionid: sessionId,
  rcl_referring_calls: array(struct({ rc_sequenceid: u32, rc_slotid: u32 })),
});

const offloadOutcome = union(
  'coa_status',
  nfsstat4,
  { NFS4_OK: { coa_resok4: struct(WRITTEN) } },
  { coa_bytes_copied: u64 },
);

export const CALLBACK_OPERATIONS = {
  CB_SEQUENCE: operation(
    'session', // RFC 8881, 20.9
    {
      csa_sessionid: sessionId,
      csa_sequenceid: u32,
      csa_slotid: u32,
      csa_highest_slotid: u32,
      csa_cachethis: bool,
      csa_referring_call_lists: array(referringCalls),
    },
    {
      csr_sessionid: sessionId,
      csr_sequenceid: u32,
      csr_slotid: u32,
      csr_highest_slotid: u32,
      csr_target_highest_slotid: u32,
    },
  ),
  CB_RECALL_SLOT: operation('session', { rsa_target_highest_slotid: u32 }, {}), // RFC 8881, 20.8

  CB_GETATTR: operation(
    'inquire', // RFC 8881, 20.1
    { fh: fileHandle, attr_request: attributeMask },
    { obj_attributes: attributes },
  ),
  CB_RECALL: operation('recall', { stateid: stateId, truncate: bool, fh: fileHandle }, {}), // RFC 8881, 20.2
  CB_RECALL_ANY: operation('other', RECALLABLE, {}), // RFC 8881, 20.6
  CB_RECALLABLE_OBJ_AVAIL: operation('other', RECALLABLE, {}), // RFC 8881, 20.7
  CB_PUSH_DELEG: operation('other', { cpda_fh: fileHandle, cpda_delegation: delegation }, {}), // RFC 8881, 20.5
  CB_WANTS_CANCELLED: operation(
    'other', // RFC 8881, 20.10
    { cwca_contended_wants_cancelled: bool, cwca_resourced_wants_cancelled: bool },
    {},
  ),
  CB_NOTIFY: operation(
    'other', // RFC 8881, 20.4
    { cna_stateid: stateId, cna_fh: fileHandle, cna_changes: array(directoryChanges) },
    {},
  ),
  CB_NOTIFY_LOCK: operation('other', { cnla_fh: fileHandle, cnla_lock_owner: stateOwner }, {}), // RFC 8881, 20.11

  CB_LAYOUTRECALL: operation(
    'other', // RFC 8881, 20.3
    { clora_type: layoutType, clora_iomode: ioMode, clora_changed: bool, clora_recall: layoutsRecalled },
    {},
  ),
  CB_NOTIFY_DEVICEID: operation('other', { cnda_changes: array(deviceChanges) }, {}), // RFC 8881, 20.12
  CB_OFFLOAD: operation(
    'other', // RFC 7862, 16.1
    { coa_fh: fileHandle, coa_stateid: stateId, coa_offload_info: offloadOutcome },
    {},
  ),

  CB_ILLEGAL: operation('other', {}, {}), // RFC 8881, 20.13
} satisfies Definitions;
