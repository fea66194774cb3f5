// Where tshark 4.0 cannot confirm us. There the XDR of RFC 7863 is the authority, unless another is named.

/** tshark's words, where they are not the RFCs'. */
export const TSHARK_WORDS = {
  GETDEVINFO: 'GETDEVICEINFO',
  GETDEVLIST: 'GETDEVICELIST',
  WANT_DELEG: 'WANT_DELEGATION',
  CLAIN_DELEG_CUR_PREV_FH: 'CLAIM_DELEG_PREV_FH',
  rpcsec_gss_svc_none: 'RPC_GSS_SVC_NONE',
  rpcsec_gss_svc_integrity: 'RPC_GSS_SVC_INTEGRITY',
  rpcsec_gss_svc_privacy: 'RPC_GSS_SVC_PRIVACY',
  FS_Layout_Type: 'fs_layout_types',
  Layout_type: 'layout_types',
  Clone_Block_Size: 'clone_blksize',
  Security_Label: 'sec_label',
};

/** The first field of a message that tshark does not confirm, and why. */
export const BEYOND_TSHARK = [
  // It reads these wrongly.
  [
    /^OPEN call.*oc_delegate_stateid/,
    'It skips the stateid of CLAIM_DELEG_CUR_FH, and takes it for an opcode.',
  ],
  [/^OPEN reply.*ond_server_will/, 'It skips the boolean that follows WND4_CONTENTION and WND4_RESOURCE.'],
  [/^EXCHANGE_ID reply.*spi_handles/, 'It reads one handle, where `ssv_prot_info4` has a list of them.'],
  [/^WRITE_SAME call.*adb_block_size/, 'It reads 32 bits for the four `length4` of `app_data_block4`.'],
  [/^GETDEVICEINFO reply.gdir_mincount/, 'It leaves out the count that comes with NFS4ERR_TOOSMALL.'],
  [/^LAYOUTGET reply.logr_will_signal/, 'It leaves out the boolean that comes with NFS4ERR_LAYOUTTRYLATER.'],
  [/status=NFS4ERR_RESTOREFH/, 'It calls 10030 READDIR_NOSPC, which is what RFC 3010 had there.'],
  [/status=NFS4ERR_BACK_CHAN_BUSY/, 'It calls 10057 DIRDELEG_UNAVAIL, which is 10084.'],

  // It does not decode these.
  [/^(GET_DIR_DELEGATION|SET_SSV|WANT_DELEGATION) /, 'It knows only their names.'],
  [/^CB_(NOTIFY|NOTIFY_DEVICEID|PUSH_DELEG|WANTS_CANCELLED) call/, 'It takes their arguments for opcodes.'],
  [/^CB_(RECALL_ANY|RECALLABLE_OBJ_AVAIL|RECALL_SLOT) call/, 'It takes their arguments for opcodes.'],
  [/obj_attributes.(change_policy|fs_status|fs_locations_info|mode_set_masked)/, 'It shows bytes.'],
  [/obj_attributes.(layout_(hint|types|alignment)|retent(ion|evt)_)/, 'It shows bytes.'],
  [/obj_attributes.open_arguments/, 'RFC 9754 is newer than it.'],
  [/obj_attributes.mdsthreshold.*thi_hintlist/, 'It reads the hints of the files layout only.'],
  [/^CLOSE reply.open_stateid/, 'It shows the stateid, which is of no use after a CLOSE, as bytes.'],
  [/^LAYOUTCOMMIT call.*lou_body\./, 'It decodes `ff_layoutupdate4` in LAYOUTSTATS only.'],

  // And here it decodes more than we do.
  [/^(GETDEVICEINFO|LAYOUTGET) reply.*_body=/, 'The bodies of the SCSI layout (RFC 8154) stay hex.'],
];
