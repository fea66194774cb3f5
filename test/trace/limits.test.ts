import { expect, test } from 'vitest';
import { authBytes, callMessage, record, replyMessage, words } from '../support/rpc-messages';
import {
  CLIENT_END,
  connection,
  getattrCall,
  getattrReply,
  join,
  nfsCall,
  noise,
  readFrames,
  writeCall,
  xidsOf,
} from '../support/wire';

const MIB = 2 ** 20;
const upTo = (count) => Array.from({ length: count }, (_, at) => at + 1);
const warnings = ({ health }) => health.warnings.map(({ kind, message }) => `${kind}: ${message}`).join('\n');

function callsOf(xids) {
  const { client, server, handshake } = connection();
  return { server, handshake, frames: xids.flatMap((xid) => client.send(record(getattrCall(xid)))) };
}

test('exchanges: the first are kept', async () => {
  const read = await readFrames(callsOf(upTo(50)).frames, { limits: { exchanges: 10 } });
  expect(xidsOf(read)).toEqual(upTo(10));
  expect(warnings(read)).toMatch(/^limit: The capture holds more than 10 exchanges/);
  expect(read.health.stopped).toBe(false);
});

test('record size: a mark that claims two gigabytes costs only its own record', async () => {
  const { client, handshake } = connection();
  const read = await readFrames([
    ...handshake,
    ...client.send(join(record(getattrCall(1)), words([0xffffffff], getattrCall(2)), record(getattrCall(3)))),
  ]);
  expect(xidsOf(read)).toEqual([1, 3]);
  expect(warnings(read)).toMatch(/A record claims more than 64 MiB/);
});

test('message size: file data does not count, and anything else is cut', async () => {
  const { client, handshake } = connection();
  const lookUp = nfsCall(2, 3, words([8, 1, 2, 2 * MIB], new Uint8Array(2 * MIB).fill(97)));
  const frames = client.send(
    join(...[writeCall(1, new Uint8Array(2 * MIB)), lookUp, getattrCall(3)].map(record)),
    60_000,
  );
  const read = await readFrames([...handshake, ...frames], { limits: { messageBytes: MIB } });
  expect(read.exchanges.map(({ call }) => call.incomplete)).toEqual([false, true, false]);
  expect(warnings(read)).toMatch(/A message holds more than 1 MiB/);
});

test.each([
  [{ flowSegments: 5 }, /5 segments waited behind one hole/],
  [{ bufferedBytes: 1024 }, /waiting to be put in order/],
])('buffers: past %o a hole is taken as lost', async (limits, message) => {
  const { server, handshake, frames } = callsOf(upTo(30));
  const acknowledgement = connection().server.at(server.next);
  const read = await readFrames([...handshake, frames[0], acknowledgement, ...frames.slice(2)], { limits });
  expect(xidsOf(read)).toEqual(upTo(30).toSpliced(1, 1));
  expect(warnings(read)).toMatch(message);
});

test('sockets: a reply is paired though its socket was forgotten meanwhile', async () => {
  const sockets = upTo(40).map((port) => connection(1000, { ...CLIENT_END, port }));
  const calls = sockets.flatMap(({ client, handshake }, at) => [
    ...handshake,
    ...client.send(record(getattrCall(at))),
  ]);
  const replies = sockets.flatMap(({ server }, at) => server.send(record(getattrReply(at))));
  expect((await readFrames([...calls, ...replies], { limits: { sockets: 8 } })).health).toMatchObject({
    calls: 40,
    unanswered: 0,
    repliesWithoutCall: 0,
  });
});

test('pending calls: the oldest are forgotten, and stay as unanswered', async () => {
  const { server, frames } = callsOf(upTo(140_000));
  const read = await readFrames(
    [...frames, ...[1, 140_000].flatMap((xid) => server.send(record(replyMessage(xid, words([70])))))],
    { limits: { pendingCalls: 1000 } },
  );
  expect(read.health).toMatchObject({ calls: 140_000, unanswered: 139_999, repliesWithoutCall: 1 });
  expect(warnings(read)).toMatch(/More than 1000 calls awaited a reply/);
});

test('kinds: the rest are unknown, but still paired', async () => {
  const { client, handshake } = connection();
  const read = await readFrames(
    [...handshake, ...upTo(9).flatMap((xid) => client.send(record(nfsCall(xid, 100 + xid, noise(4)))))],
    { limits: { kinds: 4 } },
  );
  expect(xidsOf(read)).toEqual(upTo(9));
  expect(warnings(read)).toMatch(/more than 4 different procedures/);
});

test('list length: a mount with a million and one flavours keeps its status, and is not blamed on the server', async () => {
  const { client, server, handshake } = connection();
  const mount = callMessage(
    { xid: 1, program: 100005, version: 3, procedure: 1, auth: authBytes(null) },
    words([1, 0x2f000000]),
  );
  const mounted = replyMessage(1, words([0, 4, 7, 1_000_001], new Uint8Array(4_000_004)));
  const read = await readFrames([
    ...handshake,
    ...client.send(record(mount)),
    ...server.send(record(mounted), 60_000),
  ]);
  expect(read.exchanges[0].status).toBe('MNT3_OK');
  expect(read.health).toMatchObject({ incompleteMessages: 1, malformedMessages: 0 });
  expect(warnings(read)).toMatch(/more than 1000000 items/);
});
