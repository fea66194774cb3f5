import { describe, expect, it } from 'vitest';
import { nfs4 } from '../../src/protocols/nfs4';
import { Flag } from '../../src/trace/layouts';
import { compound, op, operation } from '../support/nfs4';
import { encode, words } from '../support/rpc-messages';
import { survivorOf } from './heard-facts';
import { DIRECTORY, FILE, last, OTHER } from './play';

describe('what is not known, or not right', () => {
  const raw = (args, result) => (nfs) => nfs.call('COMPOUND', args).reply(result);

  it('keeps the attributes before an unknown one, and the operations after it', async () => {
    const undecoded = { mask: ['bit_120'], values: '00000007' };
    const getattr = operation(
      'GETATTR',
      { attr_request: ['size', 'bit_120'] },
      { obj_attributes: { size: '5', undecoded } },
    );
    const row = await last([op.putfh(DIRECTORY), op.lookup('a'), getattr, op.getfh(FILE)]);
    expect(row).toMatchObject({ size: 5, file: FILE, reply: { malformed: null } });
    expect(row.reply.body.resarray[2].obj_attributes).toEqual({ size: '5', undecoded });
  });

  it('keeps the operations before one from a later RFC', async () => {
    const later = {
      ...operation('UNKNOWN_90', { undecoded: { length: 12 } }),
      result: { resop: 'ILLEGAL', status: 'NFS4ERR_OP_ILLEGAL' },
    };
    const row = await last([op.putfh(FILE), later]);
    expect(row.call).toMatchObject({
      malformed: null,
      summary: expect.stringMatching(/PUTFH FH=\w+ op 90$/),
    });
    expect(row.call.body.argarray).toEqual([
      { argop: 'PUTFH', object: FILE },
      { argop: 'UNKNOWN_90', undecoded: { length: 12 } },
    ]);
    expect(row.flags & (Flag.ReplyMismatch | Flag.CallMalformed)).toBe(0);
    expect(row.file).toBe(FILE);
  });

  it('calls a number that no operation could have malformed', async () => {
    const row = await last(raw(words([0, 1, 2, 24, 0x7fffffff]), compound([op.putrootfh()]).result));
    expect(row.call.malformed).toBe('`argarray[1].argop`: 2147483647 is not an operation');
    expect(row.call.body.argarray).toEqual([{ argop: 'PUTROOTFH' }]);
  });

  it.each([
    [[0x10, 4, 9], '`resarray[0].obj_attributes.size`: does not fit in its 4-byte body'],
    [[0x10, 12, 0, 9, 0], '`resarray[0].obj_attributes`: 4 bytes left over in its body'],
  ])('holds attribute values to the length of their body (case %#)', async (attributes, message) => {
    const row = await last(raw(compound([op.getattr()]).args, words([0, 0, 1, 9, 0, 1, ...attributes])));
    expect(row.reply.malformed).toBe(message);
    expect(row.flags & Flag.ReplyMalformed).toBeTruthy();
  });

  it('calls a count of operations that are not there malformed, and keeps those that are', async () => {
    const row = await last(raw(words([0, 1, 0xffffffff, 24]), compound([op.putrootfh()]).result));
    expect(row.call).toMatchObject({ incomplete: false, malformed: 'call ends before `argarray[1].argop`' });
    expect(row.call.body.argarray).toEqual([{ argop: 'PUTROOTFH' }]);
  });

  it('stops at 65,536 operations, and blames nobody', async () => {
    const row = await last(Array(65_537).fill(op.savefh()));
    expect(row.call.body.argarray.length).toBe(65_536);
    expect(row.flags & (Flag.CallMalformed | Flag.ReplyMalformed | Flag.ReplyMismatch)).toBe(0);
    expect(row.flags & Flag.CallIncomplete).toBeTruthy();
  });

  it('keeps each attribute that a cut spares', () => {
    const { result } = compound([op.getattr({ type: 'NF4REG', size: '5', mode: 0o644 })]);
    const bytes = encode(nfs4.procedures[1].result, result);
    expect(survivorOf(nfs4.procedures[1].result, bytes.subarray(0, -2)).resarray[0].obj_attributes).toEqual({
      type: 'NF4REG',
      size: '5',
    });
  });

  it.each([
    ['another operation', [op.putfh(FILE), op.getfh(OTHER)]],
    ['too few', [op.putfh(FILE)]],
    ['too many', [op.putfh(FILE), op.getattr(), op.savefh()]],
  ])('notices results of %s', async (_, answered) => {
    const row = await last(raw(compound([op.putfh(FILE), op.getattr()]).args, compound(answered).result));
    expect(row.flags & Flag.ReplyMismatch).toBeTruthy();
    expect(row.file).toBe(FILE);
  });

  it('explains a refusal of the whole COMPOUND', async () => {
    const row = await last(
      raw(compound([op.sequence()]).args, { status: 'NFS4ERR_MINOR_VERS_MISMATCH', tag: '', resarray: [] }),
    );
    expect(row.flags & Flag.ReplyMismatch).toBe(0);
    expect(row.explanation).toMatch(/^The COMPOUND failed with NFS4ERR_MINOR_VERS_MISMATCH/);
  });
});
