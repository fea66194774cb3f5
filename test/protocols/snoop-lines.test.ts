// The expected lines are the formats of illumos snoop.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { acl2, acl3 } from '../../src/protocols/acl';
import { crc32, snoopHash, snoopHash4 } from '../../src/protocols/handle-hashes';
import { mount1, mount3 } from '../../src/protocols/mount';
import { nfs2 } from '../../src/protocols/nfs2';
import { nfs3 } from '../../src/protocols/nfs3';
import { nlm1, nlm3, nlm4 } from '../../src/protocols/nlm';
import { portmap2, rpcbind4 } from '../../src/protocols/portmap';
import { snoopProgramName } from '../../src/protocols/program-names';
import { hashOf } from '../../src/protocols/summary-line';
import { asXdrError, fromHex, toHex, XdrReader } from '../../src/xdr';
import { encode, words } from '../support/rpc-messages';
import { DIR, FILE, LINK, LOCK, OTHER_DIR } from './values';

const notes = { dir: DIR, name: 'notes.txt' };
const drafts = { dir: DIR, name: 'drafts' };
const latest = { dir: OTHER_DIR, name: 'latest' };
const alias = { dir: OTHER_DIR, name: 'alias' };
const renaming = { from: { dir: DIR, name: 'a.tmp' }, to: { dir: OTHER_DIR, name: 'a.txt' } };
const entries = (count) => Array(count).fill({ cookie: '1', name_handle: null });

function survivor(schema, bytes) {
  try {
    return schema.read(XdrReader.over(bytes));
  } catch (thrown) {
    return asXdrError(thrown).partial ?? {};
  }
}

/** Each row is a procedure's number, its arguments, its result, and the two lines with a bar between them. */
function lines(title, program, status, rows) {
  describe(title, () => {
    it.each(rows.map((row) => [row[3], ...row]))('%s', (expected, number, args, result) => {
      const procedure = program.procedures[number];
      expect(
        `${procedure.summarizeCall(args)}|${procedure.summarizeReply({ status, ...result }, args)}`,
      ).toBe(expected);
    });
  });
}

// prettier-ignore
lines('NFSv3', nfs3, 'NFS3_OK', [
  [0, {}, {}, 'NFS C NULL3|NFS R NULL3 '],
  [1, { object: FILE }, {}, 'NFS C GETATTR3 FH=7A2E|NFS R GETATTR3 OK'],
  [2, { object: FILE }, {}, 'NFS C SETATTR3 FH=7A2E|NFS R SETATTR3 OK'],
  [3, { what: notes }, { object: FILE }, 'NFS C LOOKUP3 FH=01C4 notes.txt|NFS R LOOKUP3 OK FH=7A2E'],
  [4, { object: FILE, access: 0x12d }, { access: 0xd }, 'NFS C ACCESS3 FH=7A2E (read,modify,extend,execute)|NFS R ACCESS3 OK (read,modify,extend)'],
  [4, { object: DIR, access: 0x12 }, { access: 0 }, 'NFS C ACCESS3 FH=01C4 (lookup,delete)|NFS R ACCESS3 OK ()'],
  [5, { symlink: LINK }, { data: '../notes.txt' }, 'NFS C READLINK3 FH=33B0|NFS R READLINK3 OK (Path=../notes.txt)'],
  [6, { file: FILE, offset: '0', count: 32768 }, { count: 32768, eof: false }, 'NFS C READ3 FH=7A2E at 0 for 32768|NFS R READ3 OK (32768 bytes)'],
  [6, { file: FILE, offset: '0', count: 32768 }, { count: 911, eof: true }, 'NFS C READ3 FH=7A2E at 0 for 32768|NFS R READ3 OK (911 bytes) EOF'],
  [7, { file: FILE, offset: '65536', count: 32768, stable: 'UNSTABLE' }, { count: 32768, committed: 'FILE_SYNC' }, 'NFS C WRITE3 FH=7A2E at 65536 for 32768 (ASYNC)|NFS R WRITE3 OK 32768 (FSYNC)'],
  [7, { file: FILE, offset: '0', count: 1, stable: 'DATA_SYNC' }, { status: 'NFS3ERR_NOSPC' }, 'NFS C WRITE3 FH=7A2E at 0 for 1 (DSYNC)|NFS R WRITE3 No space left on device'],
  [8, { where: notes, how: { mode: 'EXCLUSIVE' } }, { obj: FILE }, 'NFS C CREATE3 FH=01C4 (EXCLUSIVE) notes.txt|NFS R CREATE3 OK FH=7A2E'],
  [8, { where: notes, how: { mode: 'GUARDED' } }, { obj: null }, 'NFS C CREATE3 FH=01C4 (GUARDED) notes.txt|NFS R CREATE3 OK'],
  [9, { where: drafts }, { obj: OTHER_DIR }, 'NFS C MKDIR3 FH=01C4 drafts|NFS R MKDIR3 OK FH=5D19'],
  [10, { where: latest, symlink: { symlink_data: '../notes.txt' } }, { obj: LINK }, 'NFS C SYMLINK3 FH=5D19 latest to ../notes.txt|NFS R SYMLINK3 OK FH=33B0'],
  [11, { where: { dir: DIR, name: 'queue' }, what: { type: 'NF3FIFO' } }, { obj: '90f7' }, 'NFS C MKNOD3 FH=01C4 (Named pipe) queue|NFS R MKNOD3 OK FH=90F7'],
  [12, { object: notes }, {}, 'NFS C REMOVE3 FH=01C4 notes.txt|NFS R REMOVE3 OK'],
  [13, { object: drafts }, {}, 'NFS C RMDIR3 FH=01C4 drafts|NFS R RMDIR3 OK'],
  [14, renaming, {}, 'NFS C RENAME3 FH=01C4 a.tmp to FH=5D19 a.txt|NFS R RENAME3 OK'],
  [15, { file: FILE, link: alias }, {}, 'NFS C LINK3 FH=7A2E to FH=5D19 alias|NFS R LINK3 OK'],
  [16, { dir: DIR, cookie: '0', count: 8192 }, { reply: { entries: entries(57), eof: false } }, 'NFS C READDIR3 FH=01C4 Cookie=0 for 8192|NFS R READDIR3 OK 57 entries (More)'],
  [17, { dir: DIR, cookie: '57', dircount: 8192, maxcount: 32768 }, { reply: { entries: entries(1), eof: true } }, 'NFS C READDIRPLUS3 FH=01C4 Cookie=57 for 8192/32768|NFS R READDIRPLUS3 OK 1 entries (No more)'],
  [17, { dir: DIR }, { reply: { entries: [...entries(8), { cookie: '9' }] } }, 'NFS C READDIRPLUS3 FH=01C4|NFS R READDIRPLUS3 OK 8+ entries (incomplete)'],
  [18, { fsroot: DIR }, {}, 'NFS C FSSTAT3 FH=01C4|NFS R FSSTAT3 OK'],
  [19, { fsroot: DIR }, {}, 'NFS C FSINFO3 FH=01C4|NFS R FSINFO3 OK'],
  [20, { object: DIR }, {}, 'NFS C PATHCONF3 FH=01C4|NFS R PATHCONF3 OK'],
  [21, { file: FILE, offset: '0', count: 0 }, {}, 'NFS C COMMIT3 FH=7A2E at 0 for 0|NFS R COMMIT3 OK'],
]);

// prettier-ignore
lines('NFSv2', nfs2, 'NFS_OK', [
  [0, {}, {}, 'NFS C NULL2|NFS R NULL2 '],
  [1, { file: FILE }, {}, 'NFS C GETATTR2 FH=7A2E|NFS R GETATTR2 OK'],
  [2, { file: FILE }, {}, 'NFS C SETATTR2 FH=7A2E|NFS R SETATTR2 OK'],
  [3, {}, {}, 'NFS C ROOT2|NFS R ROOT2 '],
  [4, notes, { file: FILE }, 'NFS C LOOKUP2 FH=01C4 notes.txt|NFS R LOOKUP2 OK FH=7A2E'],
  [5, { file: LINK }, { data: '../notes.txt' }, 'NFS C READLINK2 FH=33B0|NFS R READLINK2 OK (Path=../notes.txt)'],
  [6, { file: FILE, offset: 2 ** 31, count: 8192 }, { data: { length: 8192 } }, 'NFS C READ2 FH=7A2E at 2147483648 for 8192|NFS R READ2 OK (8192 bytes)'],
  [7, {}, {}, 'NFS C WRITECACHE2|NFS R WRITECACHE2 '],
  [8, { file: FILE, offset: 8192, data: { length: 8192 } }, {}, 'NFS C WRITE2 FH=7A2E at 8192 for 8192|NFS R WRITE2 OK'],
  [9, { where: notes }, { file: FILE }, 'NFS C CREATE2 FH=01C4 notes.txt|NFS R CREATE2 OK FH=7A2E'],
  [10, notes, {}, 'NFS C REMOVE2 FH=01C4 notes.txt|NFS R REMOVE2 OK'],
  [11, renaming, { status: 'NFSERR_XDEV' }, 'NFS C RENAME2 FH=01C4 a.tmp to FH=5D19 a.txt|NFS R RENAME2 Cross-device link'],
  [12, { from: FILE, to: alias }, {}, 'NFS C LINK2 FH=7A2E to FH=5D19 alias|NFS R LINK2 OK'],
  [13, { from: latest, to: '../notes.txt' }, {}, 'NFS C SYMLINK2 FH=5D19 latest to ../notes.txt|NFS R SYMLINK2 OK'],
  [14, { where: drafts }, { file: OTHER_DIR }, 'NFS C MKDIR2 FH=01C4 drafts|NFS R MKDIR2 OK FH=5D19'],
  [15, drafts, {}, 'NFS C RMDIR2 FH=01C4 drafts|NFS R RMDIR2 OK'],
  [16, { dir: DIR, cookie: '00000010' }, { entries: entries(14), eof: true }, 'NFS C READDIR2 FH=01C4 Cookie=16|NFS R READDIR2 OK 14 entries (No more)'],
  [17, { file: DIR }, {}, 'NFS C STATFS2 FH=01C4|NFS R STATFS2 OK'],
]);

const home = { dirpath: '/export/home' };

// prettier-ignore
lines('MOUNT v3', mount3, 'MNT3_OK', [
  [0, {}, {}, 'MOUNT3 C Null|MOUNT3 R Null '],
  [1, home, { fhandle: DIR, auth_flavors: [1, 390003] }, 'MOUNT3 C Mount /export/home|MOUNT3 R Mount OK FH=01C4 Auth=unix,390003'],
  [1, home, { status: 'MNT3ERR_ACCES' }, 'MOUNT3 C Mount /export/home|MOUNT3 R Mount Permission denied'],
  [1, home, { status: 'MNT3ERR_SERVERFAULT' }, 'MOUNT3 C Mount /export/home|MOUNT3 R Mount Server error'],
  [2, {}, { mountlist: [{}, {}, {}] }, 'MOUNT3 C Get mount list|MOUNT3 R Get mount list 3 entries'],
  [3, home, {}, 'MOUNT3 C Unmount /export/home|MOUNT3 R Unmount reply'],
  [4, {}, {}, 'MOUNT3 C Unmountall|MOUNT3 R Unmountall reply'],
  [5, {}, { exports: [{}, {}] }, 'MOUNT3 C Get export list|MOUNT3 R Get export list 2 entries'],
]);

lines('MOUNT v1', mount1, 'MNT_OK', [
  [1, home, { directory: DIR }, 'MOUNT1 C Mount /export/home|MOUNT1 R Mount OK FH=01C4'],
]);

// prettier-ignore
lines('portmap', portmap2, undefined, [
  [1, {}, {}, 'PORTMAP C SET|PORTMAP R SET '],
  [3, { prog: 100005, vers: 3, prot: 17 }, { port: 20048 }, 'PORTMAP C GETPORT prog=100005 (MOUNT) vers=3 proto=UDP|PORTMAP R GETPORT port=20048'],
  [4, {}, { pmaplist: Array(22).fill({}) }, 'PORTMAP C DUMP|PORTMAP R DUMP 22 map(s) found'],
  [5, { prog: 100005, vers: 1, proc: 0 }, { port: 635, res: '' }, 'PORTMAP C CALLIT prog=MOUNT vers=1 proc=0|PORTMAP R CALLIT port=635 len=0'],
]);

// prettier-ignore
lines('rpcbind', rpcbind4, undefined, [
  [3, { r_prog: 100003, r_vers: 3 }, { uaddr: '192.0.2.7.8.1' }, 'RPCBIND C GETADDR prog=100003 (NFS) vers=3|RPCBIND R GETADDR  Uaddr=192.0.2.7.8.1'],
  [11, { r_prog: 100003, r_vers: 3 }, { rpcb_entry_list: [{}, {}] }, 'RPCBIND C GETADDRLIST prog=100003 (NFS) vers=3|RPCBIND R GETADDRLIST 2 map(s) found'],
]);

const cookie = '0c000000';
const locking = { cookie, alock: LOCK };
const sharing = { cookie, share: { fh: FILE, mode: 'fsm_DN', access: 'fsa_RW' } };

// prettier-ignore
lines('NLM v4', nlm4, undefined, [
  [0, {}, {}, 'NLM C Null4|NLM R Null4'],
  [1, locking, { cookie, test_stat: { stat: 'NLM4_DENIED' } }, 'NLM C TEST4 OH=0C00 FH=7A2E PID=4127 Region=100:50|NLM R TEST4 OH=0C00 denied'],
  [2, locking, { cookie, stat: 'NLM4_BLOCKED' }, 'NLM C LOCK4 OH=0C00 FH=7A2E PID=4127 Region=100:50|NLM R LOCK4 OH=0C00 blocked'],
  [4, locking, { cookie, stat: '77' }, 'NLM C UNLOCK4 OH=0C00 FH=7A2E PID=4127 Region=100:50|NLM R UNLOCK4 OH=0C00 ?'],
  [7, locking, {}, 'NLM C LOCK MSG4 OH=0C00 FH=7A2E PID=4127 Region=100:50|NLM R LOCK MSG4'],
  [12, { cookie, stat: 'NLM4_GRANTED' }, {}, 'NLM C LOCK RES4 OH=0C00 granted|NLM R LOCK RES4'],
  [20, sharing, { cookie, stat: 'NLM4_GRANTED', sequence: 0 }, 'NLM C SHARE4 OH=0C00 FH=7A2E Mode=0 Access=3|NLM R SHARE4 OH=0C00 granted 0'],
  [22, locking, { cookie, stat: 'NLM4_GRANTED' }, 'NLM C NM_LOCK4 FH=7A2E PID=4127 Region=100:50|NLM R NM_LOCK4 OH=0C00 granted'],
  [23, { name: 'client7', state: 3 }, {}, 'NLM C FREEALL4 client7 State=3|NLM R FREEALL4'],
]);

lines('NLM v1', nlm1, undefined, [[3, {}, {}, 'NLM C CANCEL1|NLM R CANCEL1']]);
lines('NLM v3', nlm3, undefined, [
  [5, {}, {}, 'NLM C GRANTED1|NLM R GRANTED1'],
  [21, {}, {}, 'NLM C UNSHARE3|NLM R UNSHARE3'],
]);

// prettier-ignore
lines('NFS_ACL v3', acl3, 'NFS3_OK', [
  [0, {}, {}, 'NFS_ACL C NULL3|NFS_ACL R NULL3 '],
  [1, { fh: FILE, mask: 15 }, {}, 'NFS_ACL C GETACL3 FH=7A2E mask=15|NFS_ACL R GETACL3 OK'],
  [2, { fh: FILE }, { status: 'NFS3ERR_NOTSUPP' }, 'NFS_ACL C SETACL3 FH=7A2E|NFS_ACL R SETACL3 Operation not supported'],
  [3, { fh: FILE, create: false }, { fh: '6e01' }, 'NFS_ACL C GETXATTRDIR3 FH=7A2E create=false|NFS_ACL R GETXATTRDIR3 OK FH=6E01'],
]);

lines('NFS_ACL v2', acl2, 'NFS_OK', [
  [
    4,
    { fh: FILE, access: 5 },
    { access: 1 },
    'NFS_ACL C ACCESS2 FH=7A2E (read,modify)|NFS_ACL R ACCESS2 OK (read)',
  ],
]);

describe('from the wire', () => {
  const callLine = (procedure, values) => procedure.summarizeCall(survivor(procedure.args, words(values)));
  const replyLine = (procedure, values) =>
    procedure.summarizeReply(survivor(procedure.result, words(values)), {});
  const handle = [4, 0x7a2e0000];
  const name = [1, 0x61000000];

  it('gives each status code its text', () => {
    // prettier-ignore
    const texts = {
      1: 'Not owner', 2: 'No such file or directory', 5: 'I/O error', 6: 'No such device or address',
      13: 'Permission denied', 17: 'File exists', 18: 'Attempted cross-device link', 19: 'No such device',
      20: 'Not a directory', 21: 'Is a directory', 22: 'Invalid argument', 27: 'File too large',
      28: 'No space left on device', 30: 'Read-only file system', 31: 'Too many links', 63: 'File name too long',
      66: 'Directory not empty', 69: 'Disc quota exceeded', 70: 'Stale NFS file handle',
      71: 'Too many levels of remote in path', 99: '(unknown error)', 10001: 'Illegal NFS file handle',
      10002: 'Update synch mismatch', 10003: 'Readdir cookie is stale', 10004: 'Operation not supported',
      10005: 'Buffer/request too small', 10006: 'Server fault', 10007: 'Bad type',
      10008: 'File is temporarily unavailable',
    };
    for (const [code, text] of Object.entries(texts))
      expect(replyLine(nfs3.procedures[1], [Number(code)])).toBe(`NFS R GETATTR3 ${text}`);
  });

  it('gives each lock status its text', () => {
    const texts = [...Array(11).keys()].map((code) => replyLine(nlm4.procedures[2], [0, code]).slice(20));
    expect(texts.join()).toBe(
      'granted,denied,denied (no locks),blocked,denied (grace period),deadlock,read-only fs,stale fh,file too big,failed,?',
    );
  });

  it('names stabilities, create modes and node types by their codes, and any other code ?', () => {
    const inBrackets = (number, head, codes) =>
      codes.map((code) => /\((.*)\)/.exec(callLine(nfs3.procedures[number], [...head, code]))[1]).join();
    expect(inBrackets(7, [...handle, 0, 0, 0], [0, 1, 2, 3])).toBe('ASYNC,DSYNC,FSYNC,?');
    expect(inBrackets(8, [...handle, ...name], [0, 1, 2, 3])).toBe('UNCHECKED,GUARDED,EXCLUSIVE,?');
    expect(inBrackets(11, [...handle, ...name], [1, 2, 3, 4, 5, 6, 7, 8])).toBe(
      'Regular File,Directory,Block special,Character special,Symbolic Link,Unix domain socket,Named pipe,?',
    );
  });

  it('stops a line where the bytes do', () => {
    const write = [...handle, 0, 512, 8, 0];
    expect([0, 2, 4, 5, 6].map((length) => callLine(nfs3.procedures[7], write.slice(0, length)))).toEqual([
      'NFS C WRITE3',
      'NFS C WRITE3 FH=7A2E',
      'NFS C WRITE3 FH=7A2E at 512',
      'NFS C WRITE3 FH=7A2E at 512 for 8',
      'NFS C WRITE3 FH=7A2E at 512 for 8 (ASYNC)',
    ]);
  });

  it('marks a list that was cut', () => {
    const procedure = mount3.procedures[5];
    const bytes = encode(procedure.result, { exports: Array(2).fill({ ex_dir: '/a', ex_groups: [] }) });
    const ending = (length) =>
      procedure.summarizeReply(survivor(procedure.result, bytes.slice(0, length)), {});
    expect(ending(bytes.length)).toBe('MOUNT3 R Get export list 2 entries');
    expect(ending(bytes.length - 4)).toBe('MOUNT3 R Get export list 2+ entries');
  });
});

it('names programs as snoop does', () => {
  const numbers = [
    100000, 100003, 100005, 100011, 100021, 100024, 100227, 0x40000000, 0x5fffffff, 0x60000000,
  ];
  expect(numbers.map(snoopProgramName).join()).toBe(
    'PMAP,NFS,MOUNT,RQUOTA,NLM,STATMON2,NFS_ACL,transient,transient,?',
  );
});

describe('handle hashes', () => {
  it.each([
    ['0102030405060708', '0008', '00A5', 0x3fca88c5],
    ['0102030405', '0706', '0038', 0x470b99f4],
    ['0100070100000000deadbeef0000002a', '6669', '16EF', 0x9e9c94dc],
    ['00'.repeat(32), '0000', '0021', 0x190a55ad],
  ])('%s', (hex, snoop, snoop4, wireshark) => {
    const bytes = fromHex(hex);
    expect([hashOf(hex), snoopHash(bytes), snoopHash4(bytes), crc32(bytes)]).toEqual([
      snoop,
      snoop,
      snoop4,
      wireshark,
    ]);
  });

  it('gives the same from hex as from bytes', () => {
    fc.assert(
      fc.property(fc.uint8Array({ maxLength: 64 }), (bytes) => hashOf(toHex(bytes)) === snoopHash(bytes)),
      { seed: 1 },
    );
  });
});
