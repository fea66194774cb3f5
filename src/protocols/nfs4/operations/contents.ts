// NFSv4.2's operations on contents: sparse files, reserved space, and copies made by the server.

import { array, bool, enumeration, fileData, struct, u32, u64, union } from '../../../xdr';
import { bitmap } from '../schema/bitmap';
import { duration, netLocation, nfsstat4, stability, stateId, verifier } from '../schema/types';
import { operation, type Definitions } from './definition';

export const contentKind = enumeration('data_content4', { NFS4_CONTENT_DATA: 0, NFS4_CONTENT_HOLE: 1 });

const segment = union('rpc_content', contentKind, {
  NFS4_CONTENT_DATA: { rpc_data: struct({ d_offset: u64, d_data: fileData }) },
  NFS4_CONTENT_HOLE: { rpc_hole: struct({ di_offset: u64, di_length: u64 }) },
});

const hints = bitmap(
  [
    'NORMAL',
    'SEQUENTIAL',
    'SEQUENTIAL_BACKWARDS',
    'RANDOM',
    'WILLNEED',
    'WILLNEED_OPPORTUNISTIC',
    'DONTNEED',
    'NOREUSE',
    'READ',
    'WRITE',
    'INIT_PROXIMITY',
  ].map((hint) => `IO_ADVISE4_${hint}`),
);

const repeatedBlock = struct({
  adb_offset: u64,
  adb_block_size: u64,
  adb_block_count: u64,
  adb_reloff_blocknum: u64,
  adb_block_num: u32,
  adb_reloff_pattern: u64,
  adb_pattern: fileData,
});

/** With a callback ID the work goes on after the reply, and CB_OFFLOAD tells how it ended. */
export const WRITTEN = {
  wr_callback_id: array(stateId, 1),
  wr_count: u64,
  wr_committed: stability,
  wr_writeverf: verifier,
};

const cr_requirements = struct({ cr_consecutive: bool, cr_synchronous: bool });

export const CONTENT_OPERATIONS = {
  READ_PLUS: operation(
    'read', // RFC 7862, 15.10
    { rpa_stateid: stateId, rpa_offset: u64, rpa_count: u32 },
    { rpr_eof: bool, rpr_contents: array(segment) },
  ),
  SEEK: operation(
    'inquire', // RFC 7862, 15.11
    { sa_stateid: stateId, sa_offset: u64, sa_what: contentKind },
    { sr_eof: bool, sr_offset: u64 },
  ),
  ALLOCATE: operation('alter', { aa_stateid: stateId, aa_offset: u64, aa_length: u64 }, {}), // RFC 7862, 15.1
  DEALLOCATE: operation('alter', { da_stateid: stateId, da_offset: u64, da_length: u64 }, {}), // RFC 7862, 15.4
  WRITE_SAME: operation(
    'alter', // RFC 7862, 15.12
    { wsa_stateid: stateId, wsa_stable: stability, wsa_adb: repeatedBlock },
    WRITTEN,
  ),
  IO_ADVISE: operation(
    'other', // RFC 7862, 15.5
    { iaa_stateid: stateId, iaa_offset: u64, iaa_count: u64, iaa_hints: hints },
    { ior_hints: hints },
  ),
  CLONE: operation(
    'alter', // RFC 7862, 15.13
    {
      cl_src_stateid: stateId,
      cl_dst_stateid: stateId,
      cl_src_offset: u64,
      cl_dst_offset: u64,
      cl_count: u64,
    },
    {},
  ),
  COPY: operation(
    'alter', // RFC 7862, 15.2
    {
      ca_src_stateid: stateId,
      ca_dst_stateid: stateId,
      ca_src_offset: u64,
      ca_dst_offset: u64,
      ca_count: u64,
      ca_consecutive: bool,
      ca_synchronous: bool,
      ca_source_server: array(netLocation),
    },
    { cr_response: struct(WRITTEN), cr_requirements },
    { NFS4ERR_OFFLOAD_NO_REQS: { cr_requirements } },
  ),
  COPY_NOTIFY: operation(
    'other', // RFC 7862, 15.3
    { cna_src_stateid: stateId, cna_destination_server: netLocation },
    { cnr_lease_time: duration, cnr_stateid: stateId, cnr_source_server: array(netLocation) },
  ),
  OFFLOAD_CANCEL: operation('other', { oca_stateid: stateId }, {}), // RFC 7862, 15.8
  OFFLOAD_STATUS: operation(
    'inquire', // RFC 7862, 15.9
    { osa_stateid: stateId },
    { osr_count: u64, osr_complete: array(nfsstat4, 1) },
  ),
} satisfies Definitions;
