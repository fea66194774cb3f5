import { describe, expect, it } from 'vitest';
import { nfs4Callback } from '../../src/protocols/nfs4';
import { Flag } from '../../src/trace/layouts';
import { readMessages } from '../../src/trace/read-messages';
import { CURRENT_STATE, exchange, failing, heldBy, op, operation, stateid } from '../support/nfs4';
import { DIRECTORY, FILE, last, MOUNT, OTHER, play } from './play';

describe('the operation that a COMPOUND exists for', () => {
  const renew = operation('RENEW', { clientid: '1' });
  const layoutReturn = operation(
    'LAYOUTRETURN',
    {
      lora_reclaim: false,
      lora_layout_type: 'LAYOUT4_NFSV4_1_FILES',
      lora_iomode: 'LAYOUTIOMODE4_ANY',
      lora_layoutreturn: { lr_returntype: 'LAYOUTRETURN4_ALL' },
    },
    { lorr_stateid: null },
  );

  it.each([
    ['SEQUENCE', []],
    ['PUTROOTFH', MOUNT],
    ['GETATTR', [op.putrootfh(), op.getattr()]],
    ['GETATTR', [op.putfh(FILE), op.getattr(), renew]],
    ['ACCESS', [op.putfh(FILE), op.access(), op.getattr()]],
    ['LOOKUP', [...MOUNT, op.lookup('a'), op.getfh(FILE), op.access()]],
    ['OPEN', [op.putfh(DIRECTORY), op.open('a', 1), op.getfh(FILE), op.access(), op.setattr({ size: '0' })]],
    ['CLOSE', [op.putfh(FILE), layoutReturn, op.getattr(), op.close(1)]],
    ['DELEGRETURN', [op.putfh(FILE), op.setattr({}), op.getattr(), op.delegreturn(1)]],
    ['COMMIT', [op.putfh(FILE), op.commit(), op.close(1)]],
    ['READ', [op.putfh(DIRECTORY), op.open('a', 1), op.read(0, 8), op.close(1)]],
    ['RENAME', [op.putfh(DIRECTORY), op.savefh(), op.putfh(OTHER), op.rename('a', 'b'), op.getattr()]],
  ])('is %s (case %#)', async (main, operations) => {
    expect((await last([op.sequence(), ...operations])).main).toBe(main);
  });

  it('stays so when an earlier one fails, which is named', async () => {
    const row = await last([op.sequence(), failing('STALE', op.putfh(FILE)), op.read(0, 8)]);
    expect(row).toMatchObject({
      main: 'READ',
      outcome: { short: 'STALE', failedOperation: 'PUTFH' },
      file: FILE,
    });
    expect(row.explanation).toMatch(/^PUTFH failed with NFS4ERR_STALE \(ESTALE\).* the READ was not tried/);
  });

  it('is not guessed when the snap length cuts it from both sides', async () => {
    const closing = [op.putfh('ab'.repeat(64)), op.getattr({ owner: 'x'.repeat(200) }), op.close(1)];
    const { last: row } = await play([closing], { snapLength: 222 });
    expect(row.call.body.argarray.map(({ argop }) => argop)).toEqual(['PUTFH', 'GETATTR']);
    expect(row.main).toBe('COMPOUND');
  });

  it('is taken from the reply when the snap length cuts it from the call', async () => {
    const { last: row } = await play([[op.sequence(), op.putfh('ab'.repeat(40)), op.remove('name')]], {
      snapLength: 200,
    });
    expect(row.call.body.argarray.map(({ argop }) => argop)).toEqual(['SEQUENCE', 'PUTFH']);
    expect(row).toMatchObject({ main: 'REMOVE', call: { incomplete: true, malformed: null } });
    expect(row.flags & Flag.ReplyMismatch).toBe(0);
  });
});

describe('state', () => {
  it('ties an open, its delegation, its lock and its close together', async () => {
    const range = { offset: 2 ** 33, length: 100 };
    const { states } = await play([
      [op.putfh(DIRECTORY), op.open('a', 1, { writes: true, delegation: 2 }), op.getfh(FILE)],
      (nfs) => exchange(nfs.backchannel(nfs4Callback), [op.recall(FILE, 2)]),
      [op.putfh(FILE), op.delegreturn(2)],
      [op.putfh(FILE), op.lock('first', 1, 3, range)],
      [
        op.putfh(FILE),
        failing('DENIED', op.lock('second', 1, 4, { type: 'READW_LT' }), heldBy('first', range)),
      ],
      [op.putfh(FILE), op.unlock(3, range)],
      [op.putfh(FILE), op.close(1)],
    ]);
    expect(states).toMatchObject([
      { kind: 'Opened', state: 1, exclusive: true },
      { kind: 'Delegated', state: 2, parent: 1, exclusive: true },
      { kind: 'Recalled', state: 2 },
      { kind: 'Returned', state: 2 },
      { kind: 'LockAsked', parent: 1, range: [2 ** 33, 100], exclusive: true },
      { kind: 'Locked', state: 3, parent: 1, range: [2 ** 33, 100], exclusive: true },
      { kind: 'LockAsked', range: [0, Infinity], exclusive: false },
      { kind: 'Conflict', range: [2 ** 33, 100], exclusive: true },
      { kind: 'LockAsked', state: 3 },
      { kind: 'Unlocked', state: 3, range: [2 ** 33, 100] },
      { kind: 'Closed', state: 1 },
    ]);
    expect(new Set(states.map(({ file }) => file))).toEqual(new Set([FILE]));
    expect(states[7].owner).toBe(states[5].owner);
    expect(states[7].owner).not.toBe(states[6].owner);
  });

  it('follows the current stateid', async () => {
    const { states, last: row } = await play([
      [op.putfh(FILE), op.open(null, 7), op.read(0, 8, { state: CURRENT_STATE }), op.close(CURRENT_STATE)],
    ]);
    expect(states).toMatchObject([
      { kind: 'Opened', state: 7 },
      { kind: 'Closed', state: 7 },
    ]);
    expect(row.state).toBe(7);
  });

  it('takes callbacks under the program number that the client chose', async () => {
    const callback = {
      cb_program: 0x2000_0123,
      cb_location: { na_r_netid: 'tcp', na_r_addr: '192.0.2.21.3.4' },
    };
    const client = { verifier: '00'.repeat(8), id: '01' };
    const row = await last(
      [
        operation(
          'SETCLIENTID',
          { client, callback, callback_ident: 1 },
          { clientid: '1', setclientid_confirm: client.verifier },
        ),
      ],
      (nfs) =>
        nfs
          .backchannel({ ...nfs4Callback, number: callback.cb_program })
          .call('CB_NULL')
          .reply(),
    );
    expect(row.call.summary).toBe('NFS C CB_NULL');
  });
});

describe('data', () => {
  const segment = (offset, length, isHole) =>
    isHole
      ? {
          rpc_content: 'NFS4_CONTENT_HOLE',
          rpc_hole: { di_offset: String(offset), di_length: String(length) },
        }
      : { rpc_content: 'NFS4_CONTENT_DATA', rpc_data: { d_offset: String(offset), d_data: { length } } };
  const readPlus = (...rpr_contents) =>
    operation(
      'READ_PLUS',
      { rpa_stateid: stateid(0), rpa_offset: '100', rpa_count: 200_000 },
      { rpr_eof: false, rpr_contents },
    );

  it.each([
    ['call', op.write(0, 200_000)],
    ['reply', op.read(0, 200_000)],
    ['reply', readPlus(segment(100, 200_000))],
  ])('streams past in a %s, and what follows it is read (case %#)', async (side, io) => {
    const { trace, last: row } = await play([[op.sequence(), op.putfh(FILE), io, op.getattr({ size: '7' })]]);
    const [stored] = await readMessages(trace, [0]);
    expect(stored[side].bytes.length).toBeLessThan(512);
    expect(row).toMatchObject({
      transferred: 200_000,
      size: 7,
      [side]: { malformed: null, incomplete: false },
    });
  });

  it('counts holes as read, as far as was asked', async () => {
    const row = await last([op.putfh(FILE), readPlus(segment(100, 50), segment(150, 2 ** 40, true))]);
    expect(row.transferred).toBe(200_000);
  });

  it('is safe after a COMMIT in the same COMPOUND, if that covers it', async () => {
    const committed = async (range) =>
      (await last([op.putfh(FILE), op.write(8, 8), op.commit(range)])).committed;
    expect([await committed({}), await committed({ offset: 0, count: 8 })]).toEqual([3, 1]);
  });
});
