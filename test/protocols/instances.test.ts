import { setImmediate } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { openPacketSource } from '../../src/capture/open';
import { bytesSource } from '../../src/capture/source';
import { StateKind } from '../../src/protocols/facts';
import { nfs4, nfs4Callback } from '../../src/protocols/nfs4';
import { nlm4 } from '../../src/protocols/nlm';
import { indexCapture } from '../../src/trace/index-capture';
import { viewOf } from '../../src/xdr';
import { exchange, op } from '../support/nfs4';
import { CLIENT, Scenario, SERVER } from '../support/scenario';
import { LOCK } from './values';

const CALLBACKS = { ...nfs4Callback, number: 0x41234567 };

/** Each step needs what the one before it left in a table or a note. Two such captures use the same keys. */
function captureOf({ root, svid, announces }) {
  const scenario = new Scenario();
  const nfs = scenario.connect(nfs4);
  const asking = scenario.connect(nlm4, { transport: 'udp' });
  const answering = scenario.connect(nlm4, { transport: 'udp', client: SERVER, server: CLIENT });
  const announcement = {
    args: { argop: 'BACKCHANNEL_CTL', bca_cb_program: CALLBACKS.number, bca_sec_parms: [] },
    result: { resop: 'BACKCHANNEL_CTL', status: 'NFS4_OK' },
  };
  // Gives the root another number in each capture.
  exchange(nfs, [op.putfh(announces ? root : '0f'), op.getattr()]);
  exchange(nfs, [op.putrootfh(), op.getfh(root), ...(announces ? [announcement] : [])]);
  const alock = { ...LOCK, svid };
  asking.call('LOCK_MSG', { cookie: '01', block: false, exclusive: true, alock, reclaim: false, state: 1 });
  exchange(nfs, [op.putrootfh(), op.lookup(`file-${svid}`), op.getfh('f1'), op.getattr({ size: `${svid}` })]);
  answering.call('LOCK_RES', { cookie: '01', stat: 'NLM4_GRANTED' });
  nfs.backchannel(CALLBACKS).call('CB_NULL').reply();
  return scenario.pcap();
}

function learnt({ exchanges, handles, kinds, nameEvents, names, stateEvents }) {
  const lookedUp = nameEvents.length - 1;
  const lock = stateEvents.length - 1;
  return {
    found: [
      handles.hex(nameEvents.columns.directory[lookedUp]),
      names.text(nameEvents.columns.name[lookedUp]),
    ],
    lock: [stateEvents.columns.kind[lock], names.text(stateEvents.columns.owner[lock])],
    answered: exchanges.length - exchanges.columns.related[exchanges.length - 2],
    last: kinds[exchanges.columns.kind[exchanges.length - 1]].name,
  };
}

/** Gives way after every packet, so that passes which start together take turns. */
async function readInTurns(capture, onTurn) {
  const source = await openPacketSource([bytesSource(capture, 'test.pcap')]);
  const packets = [];
  const report = await source.scan({
    packet: (packet) => packets.push({ ...packet, ...copyOf(packet.bytes) }),
  });
  source.scan = async (sink) => {
    for (const packet of packets) {
      await setImmediate();
      onTurn();
      sink.packet(packet);
    }
    return report;
  };
  return indexCapture(source);
}

function copyOf(original) {
  const bytes = original.slice();
  return { bytes, view: viewOf(bytes) };
}

it('keeps apart what two captures that are read at once teach their programs', async () => {
  const turns = [];
  const read = (capture, turn) => readInTurns(capture, () => turns.push(turn));
  const traces = await Promise.all([
    read(captureOf({ root: 'aa', svid: 1, announces: true }), 'a'),
    read(captureOf({ root: 'bb', svid: 2, announces: false }), 'b'),
  ]);

  expect(turns.join('')).toMatch(/(ab){10}/);
  expect(traces.map(learnt)).toEqual([
    { found: ['aa', 'file-1'], lock: [StateKind.Locked, 'client7 pid 1'], answered: 3, last: 'CB_NULL' },
    { found: ['bb', 'file-2'], lock: [StateKind.Locked, 'client7 pid 2'], answered: 3, last: 'NULL' },
  ]);
});
