/**
 * NFSv4 COMPOUNDs for a `Scenario`. Each builder gives one operation together with its successful result.
 *
 *     const nfs = scenario.connect(nfs4);
 *     exchange(nfs, [op.sequence(), op.putfh(DIRECTORY), op.lookup('a'), op.getfh(FILE)]);
 *     exchange(nfs, [op.putfh(FILE), failing('STALE', op.getattr())]);
 *
 *     const { args, result } = compound([op.putfh(FILE), op.read(0, 8)]); // to send each side yourself
 *     nfs.call('COMPOUND', args).resend().reply(result);
 *
 * Handles are hex. A state is a small number, which `stateid` turns into the twelve bytes.
 */
import { fromText, toHex } from '../../src/xdr';

const TO_END = '18446744073709551615';
export const CURRENT_STATE = { seqid: 1, other: '00'.repeat(12) };
const SESSION = '5e'.repeat(16);
const VERIFIER = '0123456789abcdef';
const CHANGE = { atomic: true, before: '1', after: '2' };
const ACE = { type: 0, flag: 0, access_mask: 0, who: '' };

/** 0 is the anonymous stateid. */
export function stateid(state) {
  if (typeof state === 'object') return state;
  return { seqid: state === 0 ? 0 : 1, other: state.toString(16).padStart(24, '0') };
}

function ownerOf(name) {
  return { clientid: '1', owner: toHex(fromText(name)) };
}

/** Any operation, by its RFC fields. */
export function operation(name, args = {}, result = {}) {
  return { args: { argop: name, ...args }, result: { resop: name, status: 'NFS4_OK', ...result } };
}

/** The same operation, ending in `NFS4ERR_` + `status`. The reply stops there. */
export function failing(status, { args }, result = {}) {
  return { args, result: { resop: args.argop, status: `NFS4ERR_${status}`, attrsset: [], ...result } };
}

export function compound(operations, { tag = '', minorversion = 1 } = {}) {
  const failure = operations.findIndex(({ result }) => result.status !== 'NFS4_OK');
  const resarray = operations.slice(0, failure + 1 || undefined).map(({ result }) => result);
  const isCallback = operations[0]?.args.argop.startsWith('CB_');
  const argarray = operations.map(({ args }) => args);
  return {
    args: { tag, minorversion, ...(isCallback && { callback_ident: 0 }), argarray },
    result: { status: resarray.at(-1)?.status ?? 'NFS4_OK', tag, resarray },
  };
}

/** Sends a COMPOUND or a CB_COMPOUND and its reply. `options` are those of `compound` and of `reply`. */
export function exchange(conversation, operations, options = {}) {
  const { args, result } = compound(operations, options);
  return conversation.call(1, args).reply(result, options);
}

function createHow(mode) {
  if (mode === 'EXCLUSIVE4') return { mode, createverf: VERIFIER };
  if (mode === 'EXCLUSIVE4_1') return { mode, ch_createboth: { cva_verf: VERIFIER, cva_attrs: {} } };
  return { mode, createattrs: {} };
}

function delegationOf(state, writes) {
  if (state === undefined) return { delegation_type: 'OPEN_DELEGATE_NONE' };
  const given = { stateid: stateid(state), recall: false, permissions: ACE };
  if (!writes) return { delegation_type: 'OPEN_DELEGATE_READ', read: given };
  const space_limit = { limitby: 'NFS_LIMIT_SIZE', filesize: '0' };
  return { delegation_type: 'OPEN_DELEGATE_WRITE', write: { ...given, space_limit } };
}

function lockRange({ offset = 0, length = TO_END, type = 'WRITE_LT' }) {
  return { offset: String(offset), length: String(length), locktype: type };
}

/** For `failing('DENIED', op.lock(...), heldBy(...))`. */
export function heldBy(owner, range = {}) {
  return { denied: { ...lockRange(range), owner: ownerOf(owner) } };
}

export const op = {
  sequence: ({ slot = 0, number = 1, flags = 0 } = {}) =>
    operation(
      'SEQUENCE',
      {
        sa_sessionid: SESSION,
        sa_sequenceid: number,
        sa_slotid: slot,
        sa_highest_slotid: slot,
        sa_cachethis: false,
      },
      {
        sr_sessionid: SESSION,
        sr_sequenceid: number,
        sr_slotid: slot,
        sr_highest_slotid: 63,
        sr_target_highest_slotid: 63,
        sr_status_flags: flags,
      },
    ),
  putfh: (object) => operation('PUTFH', { object }),
  putrootfh: () => operation('PUTROOTFH'),
  savefh: () => operation('SAVEFH'),
  restorefh: () => operation('RESTOREFH'),
  getfh: (object) => operation('GETFH', {}, { object }),
  lookup: (objname) => operation('LOOKUP', { objname }),
  access: (access = 0x1f, granted = access) =>
    operation('ACCESS', { access }, { supported: access, access: granted }),
  /** Attributes are by their RFC names: `{ type: 'NF4REG', size: '5', owner: '1000' }`. */
  getattr: (obj_attributes = {}) =>
    operation('GETATTR', { attr_request: Object.keys(obj_attributes) }, { obj_attributes }),
  setattr: (obj_attributes, state = 0) =>
    operation(
      'SETATTR',
      { stateid: stateid(state), obj_attributes },
      { attrsset: Object.keys(obj_attributes) },
    ),
  /** Entries are `{ cookie, name, attrs }`. */
  readdir: (entries, { cookie = 0, eof = true } = {}) =>
    operation(
      'READDIR',
      { cookie: String(cookie), cookieverf: VERIFIER, dircount: 8192, maxcount: 32768, attr_request: [] },
      { cookieverf: VERIFIER, reply: { entries, eof } },
    ),
  mkdir: (objname) =>
    operation(
      'CREATE',
      { objtype: { type: 'NF4DIR' }, objname, createattrs: {} },
      { cinfo: CHANGE, attrset: [] },
    ),
  link: (newname) => operation('LINK', { newname }, { cinfo: CHANGE }),
  remove: (target) => operation('REMOVE', { target }, { cinfo: CHANGE }),
  rename: (oldname, newname) =>
    operation('RENAME', { oldname, newname }, { source_cinfo: CHANGE, target_cinfo: CHANGE }),

  read: (offset, count, { got = count, eof = false, state = 0 } = {}) =>
    operation(
      'READ',
      { stateid: stateid(state), offset: String(offset), count },
      { eof, data: { length: got } },
    ),
  write: (
    offset,
    length,
    { stable = 'UNSTABLE4', committed = stable, verifier = VERIFIER, state = 0 } = {},
  ) =>
    operation(
      'WRITE',
      { stateid: stateid(state), offset: String(offset), stable, data: { length } },
      { count: length, committed, writeverf: verifier },
    ),
  commit: ({ offset = 0, count = 0, verifier = VERIFIER } = {}) =>
    operation('COMMIT', { offset: String(offset), count }, { writeverf: verifier }),

  /** Of the current handle if `file` is null. `create` is a mode such as `GUARDED4`, and `delegation` a state. */
  open: (file, state, { writes = false, create = undefined, delegation = undefined } = {}) =>
    operation(
      'OPEN',
      {
        seqid: 0,
        share_access: writes ? 3 : 1,
        share_deny: 0,
        owner: ownerOf('opener'),
        openhow: create
          ? { opentype: 'OPEN4_CREATE', how: createHow(create) }
          : { opentype: 'OPEN4_NOCREATE' },
        claim: file === null ? { claim: 'CLAIM_FH' } : { claim: 'CLAIM_NULL', file },
      },
      {
        stateid: stateid(state),
        cinfo: CHANGE,
        rflags: 4,
        attrset: [],
        delegation: delegationOf(delegation, writes),
      },
    ),
  close: (state) =>
    operation('CLOSE', { seqid: 0, open_stateid: stateid(state) }, { open_stateid: stateid(0) }),
  delegreturn: (state) => operation('DELEGRETURN', { deleg_stateid: stateid(state) }),
  /** An owner's first lock under the open `openState`. `range` is `{ offset, length, type }`. */
  lock(owner, openState, lockState, range = {}) {
    const open_owner = {
      open_seqid: 0,
      open_stateid: stateid(openState),
      lock_seqid: 0,
      lock_owner: ownerOf(owner),
    };
    return operation(
      'LOCK',
      { ...lockRange(range), reclaim: false, locker: { new_lock_owner: true, open_owner } },
      { lock_stateid: stateid(lockState) },
    );
  },
  unlock: (state, range = {}) =>
    operation(
      'LOCKU',
      { ...lockRange(range), seqid: 0, lock_stateid: stateid(state) },
      { lock_stateid: stateid(state) },
    ),
  /** For a conversation with `nfs4Callback`. */
  recall: (fh, state) => operation('CB_RECALL', { stateid: stateid(state), truncate: false, fh }),
};
