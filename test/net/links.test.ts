import { describe, expect, test } from 'vitest';
import { fromHex } from '../../src/xdr';
import { endpointsOf } from '../../src/trace/rows';
import { ethernetFrame, ipPacket, udpDatagram } from '../support/packets';
import { record } from '../support/rpc-messages';
import {
  CLIENT_END,
  connection,
  getattrCall,
  join,
  noise,
  readFrames,
  SERVER_END,
  writeCall,
  xidsOf,
} from '../support/wire';

const hex = (text) => fromHex(text.replaceAll(' ', ''));
const datagram = udpDatagram(CLIENT_END, SERVER_END, getattrCall(7));
const ip = ipPacket(CLIENT_END.address, SERVER_END.address, 17, datagram);
const frame = ethernetFrame(ip);
const MACS = '020000000001 020000000002';
const outer = (protocol, ...parts) =>
  ethernetFrame(ipPacket('198.51.100.1', '198.51.100.2', protocol, join(...parts)));
const overUdp = (port, ...parts) =>
  outer(17, udpDatagram({ address: '', port: 50000 }, { address: '', port }, join(...parts)));

test.each([
  ['Ethernet with a trailer', 1, join(frame, hex('deadbeef'))],
  ['stacked VLANs', 1, join(hex(`${MACS} 88a8 0007 8100 002a 0800`), ip)],
  ['802.3 with SNAP', 1, join(hex(`${MACS} 0100 aaaa03 000000 0800`), ip)],
  ['MPLS', 1, join(hex(`${MACS} 8847 00010040 00020140`), ip)],
  ['PPPoE', 1, join(hex(`${MACS} 8864 1100 0001 0100 0021`), ip)],
  ['FDDI', 10, join(hex(`50 ${MACS} aaaa03 000000 0800`), ip)],
  ['BSD loopback', 0, join(hex('02000000'), ip)],
  ['OpenBSD loopback', 108, join(hex('00000002'), ip)],
  ['raw IP', 101, ip],
  ['Linux cooked', 113, join(hex('0000 0001 0006 0200000000010000 0800'), ip)],
  ['Linux cooked v2', 276, join(hex('0800 0000 00000002 0001 00 06 0200000000010000'), ip)],
  ['IP over InfiniBand', 242, join(new Uint8Array(40), hex('0800 0000'), ip)],
  ['Solaris ipnet', 226, join(hex('0102'), new Uint8Array(22), ip)],
  ['macOS pktap', 258, join(hex('10000000 01000000 01000000 00000000'), frame)],
  ['VXLAN', 1, overUdp(4789, hex('08000000 00000700'), frame)],
  ['Geneve with an option', 1, overUdp(6081, hex('0100 6558 00000700 01020300'), frame)],
  ['GRE with a key', 1, outer(47, hex('2000 0800 00000009'), ip)],
  ['ERSPAN I', 1, outer(47, hex('0000 88be'), frame)],
  ['ERSPAN II', 1, outer(47, hex('1000 88be 00000001 10000001 00000000'), frame)],
  [
    'ERSPAN III with a platform header',
    1,
    outer(47, hex('1000 22eb 00000001 20000001 00000000 00000001'), new Uint8Array(8), frame),
  ],
  ['IP in IP', 1, outer(4, ip)],
])('a call is found in %s', async (_, linkType, packet) => {
  const { trace, exchanges } = await readFrames([packet], { linkType });
  expect(exchanges).toMatchObject([
    { call: { body: { object: '0102030405060708' }, incomplete: false, malformed: null } },
  ]);
  expect(endpointsOf(trace, 0)).toEqual({ client: CLIENT_END, server: SERVER_END, transport: 'udp' });
});

test('IPv6 extension headers are stepped over, and addresses take the form of RFC 5952', async () => {
  const headers = hex(
    '2b00 000000000000  3300 000000000000  3c02 0000 00000001 00000001 00000000  1100 000000000000',
  );
  const packet = ipPacket('2001:db8:0:0:1:0:0:1', '2001:db8:0:1:1:1:1:1', 0, join(headers, datagram));
  const { trace } = await readFrames([ethernetFrame(packet)]);
  expect(endpointsOf(trace, 0)).toMatchObject({
    client: { address: '2001:db8::1:0:0:1' },
    server: { address: '2001:db8:0:1:1:1:1:1' },
  });
});

test('RPC on a port that tunnels use is still RPC', async () => {
  expect(
    xidsOf(await readFrames([overUdp(4789, getattrCall(0x08000001)), overUdp(6081, getattrCall(0x6558))])),
  ).toEqual([0x08000001, 0x6558]);
});

test('a giant frame with an IP length of 0 is read to the end of the frame', async () => {
  const { client, handshake } = connection();
  const [giant] = client.send(join(record(writeCall(1, noise(40_000))), record(getattrCall(2))), 50_000);
  giant.fill(0, 16, 18);
  expect(xidsOf(await readFrames([...handshake, giant]))).toEqual([1, 2]);
});

describe('traffic that is not RPC', () => {
  test('is counted by what it is', async () => {
    const smb = connection(1, CLIENT_END, { ...SERVER_END, port: 445 });
    const { health } = await readFrames([
      ...smb.handshake,
      ...smb.client.send(join(hex('00000040 fe534d42'), noise(60))),
      overUdp(4791, noise(50)),
      outer(17, udpDatagram({ address: '', port: 50001 }, { address: '', port: 4791 }, noise(50, 2))),
      hex(`${MACS} 0806 0001`),
    ]);
    expect(health.otherTraffic).toEqual([
      { name: 'TCP port 445 (SMB)', packets: 3 },
      { name: 'RDMA (not decoded)', packets: 2 },
      { name: 'ARP', packets: 1 },
    ]);
  });

  test('includes a link that we do not read', async () => {
    const { health } = await readFrames([frame], { linkType: 127 });
    expect(health.otherTraffic).toEqual([{ name: 'link type 127 (not decoded)', packets: 1 }]);
  });
});

test('tunnels are followed eight deep, and no further', async () => {
  const nested = (depth) => (depth === 0 ? frame : outer(47, hex('0000 6558'), nested(depth - 1)));
  expect(xidsOf(await readFrames([nested(8)]))).toEqual([7]);
  const { health, exchanges } = await readFrames([nested(9)]);
  expect(exchanges).toEqual([]);
  expect(health.warnings[0].message).toMatch(/more than 8 tunnels/);
});
