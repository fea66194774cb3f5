import { expect, test } from 'vitest';
import { fromHex } from '../../src/xdr';
import { authBytes, record, replyMessage, words } from '../support/rpc-messages';
import { labTrace } from '../support/traces';
import { connection, exchangesIn, join, nfsCall, noise, readFrames, writeArgs } from '../support/wire';

test('krb5 and krb5i are decoded, krb5p is encrypted, and context set-up is shown as such', async () => {
  const trace = await labTrace('v3-krb5');
  const exchanges = await exchangesIn(trace);
  const writes = (service) =>
    exchanges.filter(
      ({ call }, row) =>
        call.auth.service === service && trace.kinds[trace.exchanges.columns.kind[row]].name === 'WRITE',
    );
  for (const service of ['none', 'integrity']) {
    expect(writes(service)[0]).toMatchObject({ status: 'NFS3_OK', call: { encrypted: false } });
    expect(writes(service)[0].reply.body.count).toBe(writes(service)[0].call.body.data.length);
  }
  expect(writes('privacy')[0]).toMatchObject({
    status: '',
    call: { encrypted: true, body: null },
    reply: { encrypted: true, rpcStatus: 'SUCCESS' },
  });
  expect(writes('privacy')[0].latency).toBeGreaterThan(0);
  expect(exchanges.find(({ call }) => call.summary === 'RPC C GSS_INIT').reply.body).toMatchObject({
    gss_major: 0,
    seq_window: 128,
  });
  expect(trace.health).toMatchObject({ malformedMessages: 0, incompleteMessages: 0 });
});

test.each([100, 9000])('the checksum after a krb5i body of %i bytes is not left over', async (size) => {
  const { client, handshake } = connection();
  const args = writeArgs(noise(size));
  const body = join(words([args.length + 4, 77], args), words([28], noise(28)));
  const auth = authBytes({ flavor: 6, body: words([1, 0, 77, 2, 4, 9]) });
  const { exchanges, health } = await readFrames([
    ...handshake,
    ...client.send(record(nfsCall(1, 7, body, auth))),
  ]);
  expect(exchanges[0].call).toMatchObject({
    malformed: null,
    body: { data: { length: size } },
    auth: { flavor: 'RPCSEC_GSS', service: 'integrity' },
  });
  expect(health.malformedMessages).toBe(0);
});

test('RPC over TLS is named, from its probe or in mid-stream', async () => {
  const { client, server, handshake } = connection();
  const probe = [
    ...client.send(record(nfsCall(1, 0, new Uint8Array(0), words([7, 0, 0, 0])))),
    ...server.send(
      record(
        join(
          words([1, 1, 0, 0, 8], Buffer.from('STARTTLS')),
          replyMessage(0, new Uint8Array(0)).subarray(20),
        ),
      ),
    ),
  ];
  const tls = [
    ...client.send(join(fromHex('1603010200'), noise(512))),
    ...server.send(join(fromHex('1703030200'), noise(512))),
  ];
  const whole = await readFrames([...handshake, ...probe, ...tls]);
  expect(whole.exchanges).toMatchObject([
    { call: { summary: 'RPC C STARTTLS', auth: { flavor: 'AUTH_TLS' } }, status: 'SUCCESS' },
  ]);
  expect(whole.health).toMatchObject({ tlsConnections: 1, malformedMessages: 0, warnings: [] });
  expect((await readFrames(tls)).health).toMatchObject({
    tlsConnections: 1,
    otherTraffic: [{ name: 'RPC over TLS (encrypted)', packets: 2 }],
  });
});
