import { describe, expect, test } from 'vitest';
import { ethernetFrame, ipPacket, udpDatagram, udpFrames } from '../support/packets';
import { record } from '../support/rpc-messages';
import {
  CLIENT_END,
  connection,
  getattrCall,
  getattrReply,
  join,
  noise,
  readFrames,
  SERVER_END,
  writeCall,
  writeReply,
  xidsOf,
} from '../support/wire';

describe.each([
  ['IPv4', CLIENT_END, SERVER_END],
  ['IPv6', { address: '2001:db8::21', port: 800 }, { address: '2001:db8::10', port: 2049 }],
])('%s fragments', (_, client, server) => {
  const write = (id) => udpFrames(client, server, writeCall(5, noise(8192)), { id });
  const [reply] = udpFrames(server, client, writeReply(5, 8192), { id: 9 });
  const args = { offset: '8192', count: 8192, data: { length: 8192 } };

  test('are put together in any order, and dated by the last to come', async () => {
    const { exchanges } = await readFrames([...write(1).reverse(), reply]);
    expect(exchanges).toMatchObject([
      { frames: [6, 7], call: { body: args, incomplete: false, malformed: null } },
    ]);
  });

  test('captured twice make one call', async () => {
    const { exchanges, health } = await readFrames([...write(1).flatMap((frame) => [frame, frame]), reply]);
    expect(exchanges).toMatchObject([{ retransmits: 0, call: { incomplete: false } }]);
    expect(health.duplicatePackets).toBe(6);
  });

  test.each([2, 5])('without number %i give an incomplete call, paired with its reply', async (lost) => {
    const { exchanges, health } = await readFrames([...write(1).toSpliced(lost, 1), reply]);
    expect(exchanges).toMatchObject([
      {
        status: 'NFS3_OK',
        call: { body: args, incomplete: true, malformed: null },
        reply: { body: { count: 8192 } },
      },
    ]);
    expect(health.incompleteDatagrams).toBe(1);
  });

  test('without the first give no call', async () => {
    const { exchanges, health } = await readFrames(write(1).slice(1));
    expect(exchanges).toEqual([]);
    expect(health.otherTraffic).toEqual([{ name: 'IP fragments without their first', packets: 5 }]);
  });

  test.each([100, 1100])('sent again whole after %i ms are the call that the reply answers', async (wait) => {
    const again = [...write(2), reply].map((frame, at) => ({ frame, time: wait + at }));
    const { exchanges } = await readFrames([...write(1).slice(0, 5), ...again]);
    expect(exchanges).toMatchObject([{ frames: [11, 12], retransmits: 1, call: { incomplete: false } }]);
  });
});

test('a TCP segment inside a fragmented tunnel packet is read', async () => {
  const { client, server, handshake } = connection();
  const [inner] = client.send(join(record(getattrCall(1)), record(getattrCall(2))));
  const vxlan = udpDatagram(
    CLIENT_END,
    { address: '', port: 4789 },
    join(Uint8Array.of(8, 0, 0, 0, 0, 0, 7, 0), inner),
  );
  const part = (offset, end, more) =>
    ethernetFrame(
      ipPacket('198.51.100.1', '198.51.100.2', 17, vxlan.subarray(offset, end), { id: 3, offset, more }),
    );
  const { exchanges } = await readFrames([
    ...handshake,
    part(0, 152, true),
    part(152, vxlan.length, false),
    ...server.send(record(getattrReply(1))),
  ]);
  expect(exchanges.map(({ call }) => call.body)).toEqual([
    { object: '0102030405060708' },
    { object: '0102030405060708' },
  ]);
});

test('past the limit on pending datagrams, the oldest are given up and their calls kept', async () => {
  const xids = Array.from({ length: 20 }, (_, at) => at + 1);
  const heads = xids.map(
    (xid) => udpFrames(CLIENT_END, SERVER_END, writeCall(xid, noise(3000)), { id: xid })[0],
  );
  const read = await readFrames(heads, { limits: { pendingDatagrams: 4 } });
  expect(xidsOf(read)).toEqual(xids);
  expect(read.health.warnings[0].message).toMatch(/More than 4 datagrams/);
});
