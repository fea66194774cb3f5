// The same few requests in each NFS version, as [procedure, arguments, result], so that one test serves all.
import { compound, failing, op } from '../support/nfs4';

export const handle = (id: number) => id.toString(16).padStart(8, '0').repeat(8);
const idOf = (file: string) => parseInt(file.slice(0, 8), 16);

export const ROOT = handle(1);
export const FILE = handle(2);
export const OTHER = handle(3);
const verifier = (id: number) => id.toString(16).padStart(16, '0');
const NOW = 1_767_225_600;

function attributesOf(file: string, given = {}) {
  const isRoot = file === ROOT;
  const usual = { type: isRoot ? 'DIR' : 'REG', mode: isRoot ? 0o755 : 0o644, uid: 1000, gid: 1000 };
  return { ...usual, size: 4096, fileid: idOf(file), mtime: NOW, ctime: NOW, ...given };
}

function fattr2(file, given) {
  const { type, mtime, ctime, ...rest } = attributesOf(file, given);
  const time = (seconds) => ({ seconds, useconds: 0 });
  const constant = { nlink: 1, blocksize: 4096, rdev: 0, blocks: 1, fsid: 1 };
  return {
    ...rest,
    ...constant,
    type: `NF${type}`,
    atime: time(mtime),
    mtime: time(mtime),
    ctime: time(ctime),
  };
}

function fattr3(file, given) {
  const { type, size, fileid, mtime, ctime, ...rest } = attributesOf(file, given);
  const time = (seconds) => ({ seconds, nseconds: 0 });
  const constant = { nlink: 1, used: '4096', rdev: { specdata1: 0, specdata2: 0 }, fsid: '1' };
  const times = { atime: time(mtime), mtime: time(mtime), ctime: time(ctime) };
  return { ...rest, ...constant, ...times, type: `NF3${type}`, size: String(size), fileid: String(fileid) };
}

function fattr4(file, given) {
  const { type, mode, uid, gid, size, fileid, mtime, ctime } = attributesOf(file, given);
  const time = (seconds) => ({ seconds: String(seconds), nseconds: 0 });
  const owners = { owner: String(uid), owner_group: String(gid) };
  const times = { time_metadata: time(ctime), time_modify: time(mtime) };
  return { type: `NF4${type}`, size: String(size), fileid: String(fileid), mode, ...owners, ...times };
}

const cookie2 = (cookie: number) => cookie.toString(16).padStart(8, '0');

function v2(procedure, args, { status }, result = {}) {
  return [procedure, args, status ? { status: `NFSERR_${status}` } : { status: 'NFS_OK', ...result }];
}

const NFS2 = {
  getattr: (file, o) => v2('GETATTR', { file }, o, { attributes: fattr2(file, o.attributes) }),
  lookup: (dir, name, file, o) =>
    v2('LOOKUP', { dir, name }, o, file && { file, attributes: fattr2(file, o.attributes) }),
  readlink: (file, o) => v2('READLINK', { file }, o, { data: 'target' }),
  read: (file, offset, count, o) =>
    v2('READ', { file, offset, count, totalcount: 0 }, o, {
      attributes: fattr2(file, o.attributes),
      data: { length: o.got ?? count },
    }),
  write: (file, offset, length, o) =>
    v2('WRITE', { file, beginoffset: 0, offset, totalcount: 0, data: { length } }, o, {
      attributes: fattr2(file, o.attributes),
    }),
  remove: (dir, name, o) => v2('REMOVE', { dir, name }, o),
  rename: (dir, name, to, o) => v2('RENAME', { from: { dir, name }, to: { dir, name: to } }, o),
  readdir: (dir, cookie, entries, o) =>
    v2('READDIR', { dir, cookie: cookie2(cookie), count: 8192 }, o, {
      entries: entries.map(({ name, cookie, fileid }) => ({ name, fileid, cookie: cookie2(cookie) })),
      eof: o.eof ?? false,
    }),
};

const WCC = { before: null, after: null };
const UNSET = {
  mode: null,
  uid: null,
  gid: null,
  size: null,
  atime: { set_it: 'DONT_CHANGE' },
  mtime: { set_it: 'DONT_CHANGE' },
};
const NO_ATTRIBUTES = {
  ...{ obj_attributes: null, dir_attributes: null, file_attributes: null, symlink_attributes: null },
  ...{ obj_wcc: WCC, file_wcc: WCC, dir_wcc: WCC, fromdir_wcc: WCC, todir_wcc: WCC },
};

function v3(procedure, args, { status }, result = {}) {
  return [
    procedure,
    args,
    { ...NO_ATTRIBUTES, ...(status ? { status: `NFS3ERR_${status}` } : { status: 'NFS3_OK', ...result }) },
  ];
}

const NFS3 = {
  getattr: (object, o) => v3('GETATTR', { object }, o, { obj_attributes: fattr3(object, o.attributes) }),
  setattr: (object, o) => v3('SETATTR', { object, new_attributes: UNSET, guard: null }, o),
  access: (object, o) =>
    v3('ACCESS', { object, access: 1 }, o, { obj_attributes: fattr3(object, o.attributes), access: 1 }),
  lookup: (dir, name, object, o) =>
    v3(
      'LOOKUP',
      { what: { dir, name } },
      o,
      object && { object, obj_attributes: fattr3(object, o.attributes) },
    ),
  readlink: (symlink, o) => v3('READLINK', { symlink }, o, { data: 'target' }),
  read(file, offset, count, o) {
    const { got = count, claimed = got, eof = false } = o;
    const result = {
      file_attributes: fattr3(file, o.attributes),
      count: claimed,
      eof,
      data: { length: got },
    };
    return v3('READ', { file, offset: String(offset), count }, o, result);
  },
  write(file, offset, count, o) {
    const { stable = 'UNSTABLE', committed = stable, wrote = count } = o;
    const args = { file, offset: String(offset), count, stable, data: { length: count } };
    return v3('WRITE', args, o, { count: wrote, committed, verf: verifier(o.verifier ?? 1) });
  },
  commit: (file, o) => v3('COMMIT', { file, offset: '0', count: 0 }, o, { verf: verifier(o.verifier ?? 1) }),
  create(dir, name, obj, o) {
    const how = { mode: o.mode ?? 'UNCHECKED', verf: verifier(7), obj_attributes: UNSET };
    return v3(
      'CREATE',
      { where: { dir, name }, how },
      o,
      obj && { obj, obj_attributes: fattr3(obj, o.attributes) },
    );
  },
  remove: (dir, name, o) => v3(o.status === 'NOTEMPTY' ? 'RMDIR' : 'REMOVE', { object: { dir, name } }, o),
  rename: (dir, name, to, o) => v3('RENAME', { from: { dir, name }, to: { dir, name: to } }, o),
  readdir(dir, cookie, listed, o) {
    const args = { dir, cookie: String(cookie), cookieverf: verifier(0), dircount: 8192, maxcount: 8192 };
    const entries = listed.map(({ name, cookie, fileid, file = null }) => ({
      ...{ name, fileid: String(fileid), cookie: String(cookie) },
      ...{ name_attributes: null, name_handle: file },
    }));
    return v3('READDIRPLUS', args, o, { cookieverf: verifier(0), reply: { entries, eof: o.eof ?? false } });
  },
  limits: (fsroot, rtmax, wtmax, o) =>
    v3('FSINFO', { fsroot }, o, {
      ...{ rtmax, rtpref: rtmax, rtmult: 1, wtmax, wtpref: wtmax, wtmult: 1, dtpref: 4096 },
      ...{ maxfilesize: '1000000000', time_delta: { seconds: 1, nseconds: 0 }, properties: 0 },
    }),
};

/** `status` fails the main operation, which comes before those in `after`. */
function v4(before, main, { status }, after = []) {
  const failure = status && failing(status === 'ACCES' ? 'ACCESS' : status, main);
  const { args, result } = compound([op.sequence(), ...before, failure || main, ...after]);
  return ['COMPOUND', args, result];
}

const described = (file, o) => [op.getfh(file ?? ROOT), op.getattr(fattr4(file ?? ROOT, o.attributes))];

const NFS4 = {
  getattr: (file, o) => v4([op.putfh(file)], op.getattr(fattr4(file, o.attributes)), o),
  setattr: (file, o) => v4([op.putfh(file)], op.setattr({ mode: 0o644 }), o),
  access: (file, o) => v4([op.putfh(file)], op.access(), o),
  lookup: (dir, name, file, o) => v4([op.putfh(dir)], op.lookup(name), o, described(file, o)),
  read: (file, offset, count, o) => v4([op.putfh(file)], op.read(offset, count, o), o),
  write(file, offset, length, o) {
    const { stable = 'UNSTABLE', committed = stable } = o;
    const write = op.write(offset, length, {
      stable: `${stable}4`,
      committed: `${committed}4`,
      verifier: verifier(o.verifier ?? 1),
    });
    return v4([op.putfh(file)], { ...write, result: { ...write.result, count: o.wrote ?? length } }, o);
  },
  commit: (file, o) => v4([op.putfh(file)], op.commit({ verifier: verifier(o.verifier ?? 1) }), o),
  create: (dir, name, file, o) =>
    v4([op.putfh(dir)], op.open(name, 1, { create: `${o.mode ?? 'UNCHECKED'}4` }), o, described(file, o)),
  remove: (dir, name, o) => v4([op.putfh(dir)], op.remove(name), o),
  rename: (dir, name, to, o) => v4([op.putfh(dir), op.savefh(), op.putfh(dir)], op.rename(name, to), o),
  readdir(dir, cookie, listed, o) {
    const entries = listed.map(({ name, cookie, fileid, file }) => ({
      ...{ name, cookie: String(cookie) },
      attrs: { ...(file && { filehandle: file }), fileid: String(fileid) },
    }));
    return v4([op.putfh(dir)], op.readdir(entries, { cookie, eof: o.eof ?? false }), o);
  },
  limits: (file, read, write, o) =>
    v4([op.putfh(file)], op.getattr({ maxread: String(read), maxwrite: String(write) }), o),
};

export const MESSAGES = { 2: NFS2, 3: NFS3, 4: NFS4 };
