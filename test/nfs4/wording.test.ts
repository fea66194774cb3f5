import { describe, expect, it } from 'vitest';
import { nfs4, nfs4Callback } from '../../src/protocols/nfs4';
import { accessControlEntry } from '../../src/protocols/nfs4/schema/acl';
import { wordingOf } from '../../src/protocols/nfs4/wording';
import { compound, failing, heldBy, op, operation } from '../support/nfs4';

// snoop's NFSv4 hash of these bytes is 00A5.
const FILE = '0102030405060708';

function wordsFor(operations, options) {
  const { args, result } = compound(operations, options);
  const procedure = (args.callback_ident === undefined ? nfs4 : nfs4Callback).procedures[1];
  return {
    lines: [procedure.summarizeCall(args), procedure.summarizeReply(result, args)],
    detail: procedure.detail(args, result),
    explanation: procedure.explain(args, result).join(' '),
  };
}

describe("snoop's lines", () => {
  const getattr = operation('GETATTR', {
    attr_request: ['type', 'change', 'size', 'fsid', 'fileid', 'mode'],
  });

  it.each([
    [
      [op.putfh(FILE), op.lookup('notes.txt'), op.getfh(FILE), getattr],
      'NFS C 4 (tag) PUTFH FH=00A5 LOOKUP notes.txt GETFH GETATTR 10011a 2',
      'NFS R 4 (tag) NFS4_OK PUTFH NFS4_OK LOOKUP NFS4_OK GETFH NFS4_OK FH=00A5 GETATTR NFS4_OK',
    ],
    [
      [op.putfh(FILE), op.read(0, 4096, { got: 911, eof: true })],
      'NFS C 4 (tag) PUTFH FH=00A5 READ ST=SPC0 at 0 for 4096',
      'NFS R 4 (tag) NFS4_OK PUTFH NFS4_OK READ NFS4_OK (911 bytes) EOF',
    ],
    [
      [op.write(8, 4096, { state: { seqid: 0xffffffff, other: 'ff'.repeat(12) } })],
      'NFS C 4 (tag) WRITE ST=SPC1 at 8 for 4096',
      'NFS R 4 (tag) NFS4_OK WRITE NFS4_OK 4096 (ASYNC)',
    ],
    [
      [op.access(0x3f, 0x3), failing('NOENT', op.remove('a')), op.getattr()],
      'NFS C 4 (tag) ACCESS rd,lk,mo,ext,dl,exc REMOVE a GETATTR',
      'NFS R 4 (tag) NFS4ERR_NOENT ACCESS NFS4_OK Supp=rd,lk,mo,ext,dl,exc Allow=rd,lk REMOVE NFS4ERR_NOENT',
    ],
    [
      // Eleven zeros and a one: the sums end at 2 and 13.
      [op.recall(FILE, 1)],
      'NFS C CB4 (tag) CBID=0 CB_RECALL FH=00A5 ST=000F:1 TR=F',
      'NFS R CB4 (tag) NFS4_OK CB_RECALL NFS4_OK',
    ],
  ])('case %#', (operations, call, reply) => {
    expect(wordsFor(operations, { tag: 'tag' }).lines).toEqual([call, reply]);
  });

  it('cut the tag at 20 characters and the list at 100', () => {
    const [call] = wordsFor(Array(30).fill(op.savefh()), { tag: 'x'.repeat(30) }).lines;
    expect(call).toBe(`NFS C 4 (${'x'.repeat(20)}) ${'SAVEFH '.repeat(30).slice(0, 97)}...`);
  });
});

describe('explanations', () => {
  it('exist for every operation and every status', () => {
    const operations = [...nfs4.operations.values(), ...nfs4Callback.operations.values()];
    expect(operations.filter(({ name }) => !wordingOf(name))).toEqual([]);
    for (const { name, code, text } of nfs4.statuses.values()) {
      if (code === 0) continue;
      const { args, result } = compound([failing(name.replace('NFS4ERR_', ''), op.read(0, 1))]);
      const [first] = nfs4.procedures[1].explain(args, result);
      expect(first.slice(first.indexOf(`: ${text}.`) + text.length + 3), name).toMatch(/^ [A-Z].{15,}\.$/);
    }
  });

  it.each([
    ['UNCHECKED4', /if it exists, succeeds/],
    ['GUARDED4', /only if the name does not exist yet, and otherwise fails/],
    ['EXCLUSIVE4', /must follow with a SETATTR/],
    ['EXCLUSIVE4_1', /sets attributes in the same step/],
  ])('say what %s promises', (create, promise) => {
    expect(wordsFor([op.open('a', 1, { create })]).explanation).toMatch(promise);
  });

  it('set the stability that was asked against what was granted', () => {
    const { explanation, detail } = wordsFor([op.write(0, 8, { committed: 'FILE_SYNC4' })]);
    expect(explanation).toContain('Asked UNSTABLE (snoop: ASYNC), got FILE_SYNC');
    expect(detail).toBe('at 0 for 8, UNSTABLE, got FILE_SYNC');
  });

  it('name the lock that is in the way', () => {
    const denied = failing('DENIED', op.lock('second', 1, 2), heldBy('first', { offset: 10, length: 5 }));
    expect(wordsFor([denied]).explanation).toContain(
      'In the way is a write lock on 5 bytes at offset 10, held by owner',
    );
  });

  it("pass on SEQUENCE's warnings beside any operation", () => {
    expect(wordsFor([op.sequence({ flags: 0x40 }), op.read(0, 1)]).explanation).toContain(
      'has revoked a delegation',
    );
  });

  it('say that what came before a failure stands', () => {
    const { explanation, detail } = wordsFor([op.write(0, 8), failing('STALE', op.getattr())]);
    expect(explanation).toContain('The WRITE before it succeeded');
    expect(detail).toMatch(/^GETATTR failed/);
  });

  it('show an entry of an ACL as nfs4_getfacl does', () => {
    const entry = { type: 0, flag: 0x43, access_mask: 0x1200a1, who: 'GROUP@' };
    expect(accessControlEntry.show(entry)).toBe('A:fdg:GROUP@:rxtcy');
  });
});
