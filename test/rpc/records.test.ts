import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { pcapOf } from '../support/packets';
import { record, replyMessage, words } from '../support/rpc-messages';
import {
  connection,
  getattrCall,
  getattrReply,
  join,
  nfsCall,
  noise,
  readCall,
  readFrames,
  readReply,
  writeCall,
  writeReply,
  xidsOf,
} from '../support/wire';

function inFragments(message, size) {
  const parts = [];
  for (let at = 0; at < message.length; at += size) {
    const part = message.subarray(at, at + size);
    parts.push(words([(at + size >= message.length ? 0x80000000 : 0) | part.length], part));
  }
  return join(...parts);
}

/** A capture of RPC, to be carried as file data. */
function innerCapture() {
  const { client, server } = connection();
  return pcapOf(
    Array.from({ length: 120 }, (_, at) => [
      ...client.send(record(getattrCall(900 + at))),
      ...server.send(record(getattrReply(900 + at))),
    ]).flat(),
  );
}

test.each([3, 4, 100, 4000])('a record in fragments of %i bytes is one message', async (size) => {
  const { client, handshake } = connection();
  const { exchanges } = await readFrames([
    ...handshake,
    ...client.send(join(inFragments(writeCall(1, noise(9000)), size), record(getattrCall(2)))),
  ]);
  expect(exchanges).toMatchObject([
    { xid: 1, call: { body: { count: 9000, data: { length: 9000 } }, incomplete: false, malformed: null } },
    { xid: 2 },
  ]);
});

test('an empty last fragment ends its record', async () => {
  const { client, handshake } = connection();
  const call = getattrCall(1);
  expect(
    xidsOf(
      await readFrames([
        ...handshake,
        ...client.send(join(words([call.length], call), words([0x80000000]), record(getattrCall(2)))),
      ]),
    ),
  ).toEqual([1, 2]);
});

describe('a lost packet', () => {
  test('inside file data costs no field and no other call', async () => {
    const { client, handshake } = connection();
    const frames = client.send(join(record(writeCall(1, noise(20_000))), record(getattrCall(2))));
    const { exchanges, health } = await readFrames([...handshake, ...frames.toSpliced(3, 2)]);
    expect(exchanges).toMatchObject([
      { call: { body: { stable: 'UNSTABLE', data: { length: 20_000 } }, incomplete: true, malformed: null } },
      { xid: 2, call: { incomplete: false } },
    ]);
    expect(health).toMatchObject({ gaps: 1, bytesMissed: 2 * 1448, bytesSkipped: 0 });
  });

  test('anywhere leaves every call whose head survives, and invents none', async () => {
    const fillers = [noise(4097), new Uint8Array(3000), noise(50), noise(7001, 2)];
    const messages = Array.from({ length: 24 }, (_, at) =>
      record(at % 3 ? writeCall(at + 1, fillers[at % 4]) : getattrCall(at + 1)),
    );
    const starts = messages.map((_, at) => join(...messages.slice(0, at)).length);
    await fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 200, max: 1448 }),
        fc.uniqueArray(fc.nat(60), { maxLength: 25 }),
        async (size, lost) => {
          const found = xidsOf(
            await readFrames(
              connection()
                .client.send(join(...messages), size)
                .filter((_, at) => !lost.includes(at)),
            ),
          );
          const survives = (at) =>
            !lost.includes(Math.floor(starts[at] / size)) &&
            !lost.includes(Math.floor((starts[at] + 28) / size));
          expect(found).toEqual(
            expect.arrayContaining(messages.flatMap((_, at) => (survives(at) ? [at + 1] : []))),
          );
          expect(new Set(found).size).toBe(found.length);
          expect(Math.max(...found)).toBeLessThanOrEqual(messages.length);
        },
      ),
      { seed: 111, numRuns: 200 },
    );
  });
});

describe('file data that holds RPC', () => {
  test('makes no exchange while the stream is in step, even through loss', async () => {
    const { client, handshake } = connection();
    const data = join(...Array.from({ length: 200 }, (_, at) => record(getattrCall(900 + at))));
    const frames = client.send(join(record(writeCall(1, data)), record(getattrCall(2))));
    expect(xidsOf(await readFrames([...handshake, ...frames.toSpliced(2, 1)]))).toEqual([1, 2]);
  });

  test('is not taken for the next record when the capture starts inside it', async () => {
    const { client } = connection();
    const frames = client.send(
      join(record(writeCall(1, innerCapture())), record(getattrCall(2)), record(getattrCall(3))),
    );
    expect(xidsOf(await readFrames(frames.slice(1)))).toEqual([2, 3]);
  });

  test('cannot swallow real calls by claiming a long record', async () => {
    const { client } = connection();
    const lure = record(writeCall(900, noise(5000))).subarray(0, 200);
    const real = Array.from({ length: 100 }, (_, at) => at + 1);
    expect(
      xidsOf(
        await readFrames(client.send(join(noise(33), lure, ...real.map((xid) => record(getattrCall(xid)))))),
      ),
    ).toEqual(real);
  });
});

test('a search finds a record that comes in fragments', async () => {
  const frames = connection().client.send(
    join(noise(501), inFragments(writeCall(1, noise(9000)), 4000), record(getattrCall(2))),
  );
  expect(xidsOf(await readFrames(frames))).toEqual([1, 2]);
});

test('after garbage in a stream, reading goes on from the next record', async () => {
  const { client, handshake } = connection();
  const read = await readFrames([
    ...handshake,
    ...client.send(
      join(record(getattrCall(1)), words([0x80000020, 5, 6]), noise(3000), record(getattrCall(2))),
    ),
  ]);
  expect(xidsOf(read)).toEqual([1, 2]);
  expect(read.health.bytesSkipped).toBe(3012);
});

test.each([
  ['noise', noise(300_000)],
  ['zeros', new Uint8Array(300_000)],
  ['ones', words(Array(50_000).fill(1))],
])('%s on port 2049 is not RPC', async (_, bytes) => {
  const { client, handshake } = connection();
  const { exchanges, health } = await readFrames([...handshake, ...client.send(bytes)]);
  expect(exchanges).toEqual([]);
  expect(health.otherTraffic[0].name).toBe('TCP port 2049');
});

describe('incomplete and malformed are never confused', () => {
  test('a short snap length keeps the fields that survive, and the step', async () => {
    const { client, server, handshake } = connection();
    const frames = [
      ...handshake,
      ...client.send(record(readCall(1, 5000))),
      ...server.send(record(readReply(1, noise(5000)))),
      ...client.send(record(getattrCall(2))),
    ];
    const { exchanges, health } = await readFrames(frames, { snapLength: 54 + 4 + 24 + 8 + 20 + 64 });
    expect(exchanges).toMatchObject([
      {
        status: 'NFS3_OK',
        call: { incomplete: false },
        reply: { incomplete: true, malformed: null, body: { file_attributes: { size: '4096' } } },
      },
      { xid: 2, call: { incomplete: false } },
    ]);
    expect(health).toMatchObject({
      gaps: 0,
      incompleteMessages: 1,
      malformedMessages: 0,
      truncatedPackets: 4,
    });
  });

  test('a capture that ends inside a record keeps its call', async () => {
    const { client, handshake } = connection();
    const { exchanges } = await readFrames([...handshake, client.send(record(writeCall(1, noise(9000))))[0]]);
    expect(exchanges).toMatchObject([{ call: { body: { count: 9000 }, incomplete: true, malformed: null } }]);
  });

  test.each([
    [replyMessage(1, words([13])), 'reply ends before `file_wcc.before`'],
    [join(writeReply(1, 10), new Uint8Array(12)), '12 bytes left over'],
    [words([1, 1, 0, 0, 0, 9]), '`rbody.reply_data.stat`: 9 is not a value of accept_stat'],
  ])('a whole reply that is wrong is malformed: %#', async (reply, malformed) => {
    const { client, server, handshake } = connection();
    const frames = [
      ...handshake,
      ...client.send(join(record(getattrCall(9)), record(writeCall(1, noise(10))))),
      ...server.send(join(record(getattrReply(9)), record(reply))),
    ];
    const { exchanges, health } = await readFrames(frames);
    expect(exchanges[1].reply).toMatchObject({ incomplete: false, malformed });
    expect(health).toMatchObject({ incompleteMessages: 0, malformedMessages: 1 });
  });

  test('a WRITE whose data is shorter than it claims is malformed', async () => {
    const { client, handshake } = connection();
    const call = nfsCall(1, 7, words([8, 1, 2, 0, 0, 9000, 0, 9000], noise(5000)));
    const { exchanges, health } = await readFrames([...handshake, ...client.send(record(call))]);
    expect(exchanges[0].call).toMatchObject({ incomplete: false, malformed: 'call ends before `data`' });
    expect(health.malformedMessages).toBe(1);
  });
});
