// Layouts and devices, with which a client does its I/O straight to the storage.

import { array, bool, optional, struct, u32, u64 } from '../../../xdr';
import { joined } from '../schema/combinators';
import {
  deviceAddress,
  deviceError,
  ioMode,
  ioTotals,
  layout,
  layoutReturn,
  layoutType,
  layoutUpdate,
} from '../schema/layouts';
import { deviceId, stateId, time, verifier } from '../schema/types';
import { operation, outcome, type Definitions } from './definition';
import { deviceChanges } from './notifications';

export const PNFS_OPERATIONS = {
  GETDEVICEINFO: operation(
    'inquire', // RFC 8881, 18.40
    {
      gdia_device_id: deviceId,
      gdia_layout_type: layoutType,
      gdia_maxcount: u32,
      gdia_notify_types: deviceChanges.mask,
    },
    { gdir_device_addr: deviceAddress, gdir_notification: deviceChanges.mask },
    { NFS4ERR_TOOSMALL: { gdir_mincount: u32 } },
  ),
  GETDEVICELIST: operation(
    'inquire', // RFC 8881, 18.41
    { gdla_layout_type: layoutType, gdla_maxdevices: u32, gdla_cookie: u64, gdla_cookieverf: verifier },
    { gdlr_cookie: u64, gdlr_cookieverf: verifier, gdlr_deviceid_list: array(deviceId), gdlr_eof: bool },
  ),
  LAYOUTGET: operation(
    'other', // RFC 8881, 18.43
    {
      loga_signal_layout_avail: bool,
      loga_layout_type: layoutType,
      loga_iomode: ioMode,
      loga_offset: u64,
      loga_length: u64,
      loga_minlength: u64,
      loga_stateid: stateId,
      loga_maxcount: u32,
    },
    { logr_return_on_close: bool, logr_stateid: stateId, logr_layout: array(layout) },
    { NFS4ERR_LAYOUTTRYLATER: { logr_will_signal_layout_avail: bool } },
  ),
  LAYOUTCOMMIT: operation(
    'other', // RFC 8881, 18.42
    {
      loca_offset: u64,
      loca_length: u64,
      loca_reclaim: bool,
      loca_stateid: stateId,
      loca_last_write_offset: optional(u64),
      loca_time_modify: optional(time),
      loca_layoutupdate: layoutUpdate,
    },
    { locr_newsize: optional(u64) },
  ),
  LAYOUTRETURN: {
    action: 'other', // RFC 8881, 18.44
    args: joined(struct({ lora_reclaim: bool }), layoutReturn),
    result: outcome({ lorr_stateid: optional(stateId) }),
  },
  LAYOUTERROR: operation(
    'other', // RFC 7862, 15.6
    { lea_offset: u64, lea_length: u64, lea_stateid: stateId, lea_errors: array(deviceError) },
    {},
  ),
  LAYOUTSTATS: operation(
    'other', // RFC 7862, 15.7
    {
      lsa_offset: u64,
      lsa_length: u64,
      lsa_stateid: stateId,
      lsa_read: ioTotals,
      lsa_write: ioTotals,
      lsa_deviceid: deviceId,
      lsa_layoutupdate: layoutUpdate,
    },
    {},
  ),
} satisfies Definitions;
