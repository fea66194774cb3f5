// Which of tshark's fields are recorded, and which of ours each must equal. Ours are given as the end of a path.

/** Fields of tshark's under `prefix` whose last word is our name for them, after `ours`. */
function alike(prefix: string, names: string, ours = '') {
  return Object.fromEntries(names.split(' ').map((name) => [`${prefix}.${name}`, ours + name]));
}

const TIMES = Object.fromEntries(
  ['atime', 'mtime', 'ctime'].flatMap((time) => {
    // tshark labels the mtime of a sattr3 as an atime.
    const ours = time === 'atime' ? '(atime|mtime\\.mtime)' : `(obj_)?${time}`;
    return [
      [`nfs.${time}.sec`, `${ours}.seconds`],
      [`nfs.${time}.nsec`, `${ours}.nseconds`],
      [`nfs.${time}.usec`, `${ours}.useconds`],
    ];
  }),
);

const NFS = {
  ...TIMES,
  'nfs.fhandle': 'file|dir|from|object|symlink|obj|name_handle|fsroot|directory|fhandle|fh',
  'nfs.name': 'name',
  'nfs.data': 'data.length',
  'nfs.readlink.data': 'data',
  'nfs.symlink.to': 'to|symlink_data',
  'nfs.access_check': 'access',
  'nfs.access_rights': 'access',
  'nfs.readdir.eof': 'eof',
  'nfs.status': 'status',
  // Version 2.
  'nfs.ftype': 'type',
  'nfs.mode': 'mode',
  ...alike('nfs.fattr', 'nlink uid gid size blocksize rdev blocks fsid fileid'),
  ...alike('nfs.read', 'offset count totalcount eof'),
  ...alike('nfs.write', 'beginoffset offset totalcount stable committed'),
  ...alike('nfs.readdir', 'cookie count'),
  ...alike('nfs.readdir.entry', 'fileid name cookie'),
  ...alike('nfs.statfs', 'tsize bsize blocks bfree bavail'),
  // Version 3.
  'nfs.mode3': 'mode',
  'nfs.uid3': 'uid',
  'nfs.gid3': 'gid',
  'nfs.set_size': 'size',
  'nfs.wcc_attr.size': 'before.size',
  'nfs.offset3': 'offset',
  'nfs.count3': 'count',
  'nfs.count3_dircount': 'dircount',
  'nfs.count3_maxcount': 'maxcount',
  'nfs.cookie3': 'cookie',
  'nfs.verifier': 'verf|cookieverf',
  'nfs.createmode': 'how.mode',
  'nfs.type': 'what.type',
  'nfs.dtime.sec': 'time_delta.seconds',
  'nfs.dtime.nsec': 'time_delta.nseconds',
  'nfs.fsstat.invarsec': 'invarsec',
  ...alike('nfs', 'specdata1 specdata2'),
  ...alike('nfs.fattr3', 'type nlink uid gid size used fsid fileid'),
  ...alike('nfs.readdir.entry3', 'fileid name cookie'),
  ...alike('nfs.readdirplus.entry', 'fileid name cookie'),
  ...alike('nfs.fsstat3_resok', 'tbytes fbytes abytes tfiles ffiles afiles'),
  ...alike('nfs.fsinfo', 'rtmax rtpref rtmult wtmax wtpref wtmult dtpref maxfilesize properties'),
  ...alike('nfs.pathconf', 'linkmax name_max no_trunc chown_restricted case_insensitive case_preserving'),
};

const SIDE_PROGRAMS = {
  'mount.path': 'dirpath',
  'mount.status': 'status',
  'mount.flavor': 'auth_flavors',
  'mount.export.directory': 'ex_dir',
  'mount.export.group': 'ex_groups',
  ...alike('mount.dump', 'hostname directory', 'ml_'),

  ...alike('portmap', 'prog proc port args uaddr'),
  'portmap.version': 'vers',
  'portmap.proto': 'prot',
  'portmap.answer': 'success',
  'portmap.result': 'res|results',
  ...alike('portmap.rpcb', 'prog netid owner', 'r_'),
  'portmap.rpcb.version': 'r_vers',
  'portmap.rpcb.addr': 'r_addr|addr',

  ...alike('nlm', 'cookie block exclusive reclaim state stat sequence'),
  ...alike('nlm.lock', 'caller_name svid l_offset l_len'),
  ...alike('nlm.share', 'mode access name'),
  'nlm.lock.owner': 'oh',
  'nlm.lock.l_offset64': 'l_offset',
  'nlm.lock.l_len64': 'l_len',
  'nlm.test_stat.stat': 'test_stat.stat',

  ...alike('stat', 'priv state'),
  ...alike('stat.my_id', 'prog vers proc', 'my_'),
  'stat.my_id.hostname': 'my_name',
  'stat.name': 'mon_name',
  'stat.mon_id.name': 'mon_name',
  'stat.stat_res.res': 'res_stat',
  'stat.stat_res.state': 'state',

  ...alike('nfsacl', 'mask aclcnt dfaclcnt create'),
  ...alike('nfsacl.aclent', 'type perm'),
  'nfsacl.aclent.uid': 'id',

  'rquota.status': 'status',
  ...alike('rquota', 'pathp uid type id', 'gqa_'),
  ...alike('rquota', 'bsize active bhardlimit bsoftlimit curblocks fhardlimit fsoftlimit', 'rq_'),
  ...alike('rquota', 'curfiles btimeleft ftimeleft', 'rq_'),
};

export const PLAIN_FIELDS: Record<string, string> = { ...NFS, ...SIDE_PROGRAMS };

/** NFSv4's, by our last name alone. */
export const COMPOUND_FIELDS: Record<string, string> = {
  'nfs.opcode': 'argop|resop',
  'nfs.cb.operation': 'argop|resop',
  'nfs.nfsstat4': '(coa_)?status|rdattr_error',
  'nfs.fhandle': 'object|filehandle|fh|coa_fh',
  'nfs.pathname.component': 'objname|file|newname|oldname|target|name',
  'nfs.entry_name': 'name',
  'nfs.symlink.linktext': 'linkdata|link',
  'nfs.changeid4': 'change',
  'nfs.mode': 'mode|mu_mode',
  'nfs.fattr4_owner': 'owner',
  'nfs.fattr4_owner_group': 'owner_group',
  'nfs.access_check': 'access',
  'nfs.access_supported': 'supported',
  'nfs.access_rights': 'access',
  'nfs.clientid': '(\\w+_)?clientid',
  'nfs.session_id4': '\\w+_sessionid',
  'nfs.slotid': '\\w+_slotid',
  'nfs.high_slotid': '\\w+_highest_slotid',
  'nfs.open_owner4': 'owner',
  'nfs.lock_owner4': 'owner',
  'nfs.open_rflags': 'rflags',
  'nfs.offset4': '(\\w+_)?offset',
  'nfs.count4': 'count',
  'nfs.length4': '(\\w+_)?(length|count)',
  'nfs.write.data_length': 'length',
  'nfs.read.data_length': 'length',
  'nfs.eof': '(sr_)?eof',
  'nfs.cookie4': 'cookie',
  'nfs.dirlist4.eof': 'eof',
  'nfs.xattr.key': 'lxr_names|sxa_key|gxa_name|rxa_name',
  ...alike('nfs', 'minorversion specdata1 specdata2 dircount maxcount'),
  ...alike('nfs.fattr4', 'size fileid numlinks space_used mounted_on_fileid lease_time maxread maxwrite'),
  ...alike(
    'nfs.fattr4',
    'maxfilesize maxlink maxname files_avail files_free space_avail space_free space_total',
  ),
  ...alike('nfs.fsid4', 'major minor'),
  ...alike('nfs.nfstime4', 'seconds nseconds'),
  ...alike('nfs.changeid4', 'before after'),
  ...alike('nfs.stateid', 'seqid other'),
  ...alike('nfs.open4', 'share_deny'),
};
