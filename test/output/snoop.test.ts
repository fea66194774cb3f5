import { describe, expect, it, vi } from 'vitest';
import { messageOrder, snoopLines, snoopText } from '../../src/output/snoop';
import { nfs3 } from '../../src/protocols/nfs3';
import { Scenario } from '../support/scenario';
import { analysisOf, exportedLines, labAnalysis } from './support';

const scenario = new Scenario();
const nfs = scenario.connect(nfs3, { transport: 'udp' });
const slow = nfs.call('REMOVE', { object: { dir: '0102030405060708', name: 'a\nb\u001b[2J' } });
nfs.call('NULL').reply({}, { latency: 4.129 });
scenario.wait(1100);
slow.resend().reject('PROG_UNAVAIL', { latency: 1500 });
const analysis = await analysisOf(scenario.pcap());
const timesOf = async (options) =>
  (await exportedLines(analysis, 'snoop', '', options)).map((line) => line.split(/ +/)[2]);

describe("snoop's listing", () => {
  it('interleaves calls, retransmissions and replies by frame', async () => {
    expect(await exportedLines(analysis, 'snoop')).toEqual([
      '  1   0.00000   192.0.2.21 -> 192.0.2.10   NFS C REMOVE3 FH=0008 a\\nb\\x1b[2J',
      '  2   0.00005   192.0.2.21 -> 192.0.2.10   NFS C NULL3',
      '  3   0.00412   192.0.2.10 -> 192.0.2.21   NFS R NULL3 ',
      '  4   1.10000   192.0.2.21 -> 192.0.2.10   NFS C REMOVE3 FH=0008 a\\nb\\x1b[2J (retransmit)',
      '  5   0.39582   192.0.2.10 -> 192.0.2.21   RPC R (#1) XID=4097 Program unavailable',
    ]);
  });

  it('gives relative times, and the time of day in UTC unless asked for the local one', async () => {
    vi.stubEnv('TZ', 'Asia/Kolkata');
    expect((await timesOf({ times: 'relative' })).at(-1)).toBe('1.50000');
    expect((await timesOf({ times: 'absolute' })).at(-1)).toBe('00:00:01.50005');
    expect((await timesOf({ times: 'absolute', utc: false })).at(-1)).toBe('05:30:01.50005');
    vi.unstubAllEnvs();
  });

  it('gives any window of lines as the whole has them', async () => {
    const vlan = await labAnalysis('v3-vlan');
    const whole = await exportedLines(vlan, 'snoop');
    const window = await snoopLines(vlan.trace, messageOrder(vlan.trace, vlan.order.rows), 11, 30);
    expect(window.map(snoopText)).toEqual(whole.slice(11, 30));
    expect(whole[11]).toMatch(/^ *\d+ +\d\.\d{5} VLAN#\d+: /);
  });
});
