import { describe, expect, test } from 'vitest';
import { CaptureError } from '../../src/capture/capture';
import { framesOf } from '../../src/trace/frames';
import { packExchange, traceOfExchange } from '../../src/trace/portable';
import { endpointsOf, exchangeId } from '../../src/trace/rows';
import { record } from '../support/rpc-messages';
import { labTrace } from '../support/traces';
import {
  connection,
  exchangesIn,
  getattrCall,
  getattrReply,
  join,
  nfsCall,
  readFrames,
  writeCall,
  writeReply,
} from '../support/wire';

test.each(['v3-tcp-tour', 'v3-udp-frag', 'v3-ganesha-highport', 'v42-tour'])(
  '%s is the same when it arrives in tiny chunks',
  async (name) => {
    expect(await exchangesIn(await labTrace(name, { chunkBytes: 61 }))).toEqual(
      await exchangesIn(await labTrace(name)),
    );
  },
);

// The figures are tshark's, with the settings under which it finds most.
test.each([
  ['v3-tcp-tour', { packets: 1489, calls: 300, replies: 300, retransmissions: 0 }],
  ['v3-server-reboot', { packets: 2812, calls: 70, replies: 70, retransmissions: 1 }],
  ['v3-udp-frag', { packets: 2270, calls: 247, replies: 247, retransmissions: 19 }],
  ['v3-tcp-lossy', { packets: 11658, calls: 39, replies: 39, retransmissions: 0 }],
])('%s is whole', async (name, counts) => {
  expect((await labTrace(name)).health).toMatchObject({
    ...counts,
    gaps: 0,
    duplicatePackets: 0,
    incompleteMessages: 0,
    malformedMessages: 0,
    warnings: [],
  });
});

test('a capture that starts in mid-record gives the six WRITEs that the server counted and tshark misses', async () => {
  const writes = (await exchangesIn(await labTrace('v3-midstream-full'))).filter(({ call }) =>
    call?.summary.startsWith('NFS C WRITE3'),
  );
  expect(writes.slice(0, 6).map(({ xid, status }) => [xid, status])).toEqual(
    [0xa3, 0xa4, 0xa5, 0xa6, 0xa7, 0xa8].map((top) => [top * 2 ** 24 + 0x352e39, 'NFS3_OK']),
  );
});

test('stopping keeps what was read', async () => {
  const stop = new AbortController();
  const trace = await labTrace('v3-metadata-storm', {
    chunkBytes: 65536,
    signal: stop.signal,
    onProgress: (_, { exchanges }) => void (exchanges.length > 100 && stop.abort()),
  });
  expect(trace.health.stopped).toBe(true);
  expect(trace.exchanges.length).toBeGreaterThan(100);
  expect(trace.exchanges.length).toBeLessThan(17366);
});

test('the frames of an exchange carry a part of it, or lead in to it from the start of a segment', async () => {
  const { client, server, handshake } = connection();
  const frames = [
    ...handshake,
    ...client.send(join(record(writeCall(1, new Uint8Array(3000))), record(getattrCall(2)))),
    ...client.send(record(getattrCall(3))),
    ...[writeReply(1, 3000), getattrReply(2), getattrReply(3)].flatMap((reply) => server.send(record(reply))),
  ];
  const { trace } = await readFrames(frames);
  const listed = async (row) => [1, 2, 3, 4, 5, 6, 7, 8, 9].filter((await framesOf(trace, [row])).has);
  expect([await listed(0), await listed(1), await listed(2)]).toEqual([
    [3, 4, 5, 7],
    [3, 4, 5, 8],
    [6, 9],
  ]);
});

describe('an exchange packed to travel', () => {
  test.each(['v3-tcp-tour', 'v3-midstream-snaplen', 'v3-ganesha-highport', 'v3-krb5', 'v42-tour'])(
    'decodes as it does in %s',
    async (name) => {
      const trace = await labTrace(name);
      for (const [row, exchange] of (await exchangesIn(trace)).entries()) {
        const alone = traceOfExchange(await packExchange(trace, row, null));
        expect(await exchangesIn(alone)).toEqual([exchange]);
        expect([exchangeId(alone, 0), endpointsOf(alone, 0)]).toEqual([
          exchangeId(trace, row),
          endpointsOf(trace, row),
        ]);
      }
    },
  );

  const secret = (length) => Buffer.alloc(length, 'SECRET');
  test.each([
    ['a small WRITE', writeCall(1, secret(60)), 2000],
    ['a large WRITE', writeCall(1, secret(9000)), 2000],
    ['a WRITE that was cut short', writeCall(1, secret(400)), 300],
    ['a WRITE with bytes left over', join(writeCall(1, secret(0)), secret(60)), 2000],
    ['a procedure that we do not decode', nfsCall(1, 99, secret(60)), 2000],
  ])('holds no file data: %s', async (_, message, snapLength) => {
    const { client, handshake } = connection();
    const { trace, exchanges } = await readFrames([...handshake, ...client.send(record(message))], {
      snapLength,
    });
    const portable = await packExchange(trace, 0, null);
    expect(Buffer.from(portable.call.message.bytes).includes('SECRET')).toBe(false);
    expect(await exchangesIn(traceOfExchange(portable))).toEqual(exchanges);
  });

  test('is refused if it has been tampered with', async () => {
    const portable = await packExchange(await labTrace('v3-tcp-tour'), 50, null);
    const { call, reply } = portable;
    for (const change of [
      { call: null, reply: null },
      { call: reply, reply: call },
      { client: { address: '<b>', port: 1 } },
      { call: { ...call, message: { ...call.message, elidedAt: 1e9 } } },
    ]) {
      expect(() => traceOfExchange({ ...portable, ...change })).toThrow(CaptureError);
    }
  });
});
