import { Readable } from 'node:stream';
import pcapParser from 'pcap-parser';
import { describe, expect, it } from 'vitest';
import { openPacketSource } from '../../src/capture/open';
import { bytesSource } from '../../src/capture/source';
import { analyze } from '../../src/findings/analysis';
import { nfs3 } from '../../src/protocols/nfs3';
import { indexCapture } from '../../src/trace/index-capture';
import { Scenario } from '../support/scenario';
import { analysisOf, exported, exportedExchanges, labAnalysis } from './support';

function packetsOf(bytes) {
  return new Promise((resolve, reject) => {
    const packets = [];
    const parser = pcapParser.parse(Readable.from([bytes]));
    parser.on('packet', (packet) => packets.push(packet));
    parser.on('end', () => resolve(packets));
    parser.on('error', reject);
  });
}

const essence = ({ xid, latencyNs, retransmits, call, reply }) =>
  JSON.stringify([xid, latencyNs, retransmits, call?.time, call?.args, reply?.result]);

describe('a pcap excerpt', () => {
  it('holds just the packets of a small exchange, as another reader sees them', async () => {
    const packets = await packetsOf(
      await exported(await labAnalysis('v3-tcp-tour'), 'pcap', 'id == 1044.28a9454a'),
    );
    // Frames 1044 and 1045, by tshark.
    expect(packets.map(({ header }) => [header.timestampSeconds, header.timestampMicroseconds])).toEqual([
      [1797829944, 226066],
      [1797829944, 227066],
    ]);
  });

  it.each([
    ['v3-tcp-tour', 'proc in {READ WRITE} && offset == 128k'],
    ['v3-udp-frag', 'proc == WRITE && offset < 100k'],
    ['v3-server-reboot', 'retransmitted'],
    ['v3-ganesha-highport', 'proc == CREATE'],
    ['v41-tour', 'callback'],
  ])('of %s gives back the exchanges of `%s`', async (name, filter) => {
    const analysis = await labAnalysis(name);
    const chosen = (await exportedExchanges(analysis, filter)).map(essence);
    const again = await exportedExchanges(await analysisOf(await exported(analysis, 'pcap', filter)));
    expect(chosen.length).toBeGreaterThan(0);
    expect(again.map(essence)).toEqual(expect.arrayContaining(chosen));
  });

  it('starts each stream at a record and each reply after its call, which Wireshark needs', async () => {
    // This reply starts in the last segment of another.
    const bytes = await exported(await labAnalysis('v3-tcp-tour'), 'pcap', 'proc == READ && offset == 128k');
    const again = await analysisOf(bytes);
    expect(again.trace.health.bytesSkipped).toBe(0);
    expect(await exportedExchanges(again, 'orphan && not incomplete')).toEqual([]);
  });

  it('is pcapng where the link types differ', async () => {
    const [ethernet, other] = ['192.0.2.21', '192.0.2.22'].map((client) => {
      const scenario = new Scenario();
      scenario.connect(nfs3, { client, transport: 'udp' }).call('NULL').reply();
      return Buffer.from(scenario.pcap());
    });
    const header = Buffer.from(other.subarray(0, 24));
    header.writeUInt32LE(101, 20);
    const rawIp = (await packetsOf(other)).flatMap(
      ({ header: { timestampSeconds, timestampMicroseconds }, data }) => [
        Buffer.from(
          Uint32Array.of(timestampSeconds, timestampMicroseconds, data.length - 14, data.length - 14).buffer,
        ),
        data.subarray(14),
      ],
    );
    const sources = [bytesSource(ethernet, 'a'), bytesSource(Buffer.concat([header, ...rawIp]), 'b')];
    const mixed = await analyze(await indexCapture(await openPacketSource(sources)));
    const again = await analysisOf(await exported(mixed, 'pcap'));
    expect(again.trace.health).toMatchObject({ formats: ['pcapng'], packets: 4 });
    expect(await exportedExchanges(again)).toEqual(await exportedExchanges(mixed));
  });

  it('is an empty capture when nothing matches', async () => {
    const bytes = await exported(await labAnalysis('v3-locks'), 'pcap', 'xid == 1');
    expect([bytes.length, bytes.readUInt32LE(0)]).toEqual([24, 0xa1b2c3d4]);
  });
});
