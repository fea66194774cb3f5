import { describe, expect, it } from 'vitest';
import { nfs3 } from '../../src/protocols/nfs3';
import { selectionOf } from '../../src/query/selection';
import { analysisOf, exportedExchanges, labAnalysis, select } from '../output/support';
import { Scenario } from '../support/scenario';

const tour = await labAnalysis('v3-tcp-tour');
const count = (filter, analysis = tour) => select(analysis, filter).length;
const same = (first, ...others) => {
  expect(count(first), first).toBeGreaterThan(0);
  for (const other of others) expect(select(tour, other), other).toEqual(select(tour, first));
};

describe("Wireshark's filters", () => {
  // The distinct XIDs that `tshark -Y 'rpc && (FILTER)'` 4.0.17 shows.
  it.each([
    ['nfs.procedure_v3 == 7', 27],
    ['nfs.procedure_v3 in {6, 7, 21}', 37],
    ['nfs.procedure_v3 in {8..11}', 31],
    ['nfs.status == 2', 18],
    ['nfs.status3 != 0', 26],
    ['nfs.status > 17', 6],
    ['rpc.time > 0.01', 41],
    ['rpc.time ge 0.001 and rpc.time lt 0.002', 25],
    ['nfs.name == "final.txt"', 2],
    ['nfs.name contains "settings"', 6],
    ['rpc.xid == 0x28a9454a', 1],
    ['frame.number in {1044..1050}', 2],
    ['frame.time_relative < 2', 28],
    ['rpc.program == 100005', 23],
    ['ip.addr == 192.0.2.0/24', 300],
    ['rpc.auth.uid != 0', 3],
    ['nfs.write.stable == 0', 7],
    ['nfs.write.committed == 2', 16],
    ['nfs.createmode == 2', 1],
  ])('%s finds what tshark does', (filter, expected) => expect(count(filter)).toBe(expected));

  it('find the operations of a COMPOUND', async () => {
    const v41 = await labAnalysis('v41-tour');
    expect(count('nfs.opcode == 38', v41)).toBe(25);
    expect(count('nfs.nfsstat4 == 2', v41)).toBe(2);
    expect(select(v41, 'proc == WRITE')).toEqual(select(v41, 'op == write'));
    expect(count('op == GETATTR', v41)).toBeGreaterThan(count('proc == GETATTR', v41));
    expect(count('op == GETATTR && !(proc == COMPOUND)', v41)).toBe(0);
    // Opcode 4 is CLOSE to a server and CB_RECALL to a client.
    expect(count('op == CLOSE && callback', v41)).toBe(0);
  });
});

describe('the grammar', () => {
  it('takes every spelling of an operator', () => {
    same('proc == WRITE && latency > 10ms', 'PROC eq write AND latency gt 10 ms', 'proc=WRITE3&&latency>.01');
    same(
      'proc in {READ WRITE}',
      'proc in {READ, WRITE,}',
      'proc == READ or proc == WRITE',
      'proc == READ ^^ proc == WRITE',
    );
    same('proc not in {READ WRITE}', 'not proc in {READ WRITE}', '!(proc == READ || proc == WRITE)');
    same('latency in {1ms..2ms}', 'latency in {1 ms .. 2 ms}', 'latency ≥ 1000µs and latency ≤ 2000μs');
  });

  it('binds not before and, and and before or', () => {
    expect(count('proc == READ || proc == WRITE && failed')).toBe(8 + 2);
    expect(count('(proc == READ || proc == WRITE) && failed')).toBe(1 + 2);
    expect(count('not failed && proc == READ')).toBe(7);
  });

  it('takes what pasting brings', () => {
    same(
      'name == "big.dat"',
      'name == “big.dat”',
      'name\u00a0==\u00a0„big.dat“',
      "\ufeffname == 'big.dat'\r\n",
    );
    same('name == big.dat', 'name == ‘big.dat’', 'na\u200bme == "big.dat”', 'name == "\\x62ig\\u002edat"');
  });

  it('gives all rows for an empty filter, and narrows to a time range', () => {
    expect(select(tour, ' \n')).toHaveLength(tour.length);
    const { time } = tour.trace.exchanges.columns;
    expect([...selectionOf(tour, { timeRange: [time[10], time[12]] }).rows]).toEqual([10, 11, 12]);
  });
});

describe('the fields', () => {
  it('knows one status by all its names', () => {
    same(
      'status == STALE',
      'status == estale',
      'status == NFS3ERR_STALE',
      'status == NFS4ERR_STALE',
      'status == 70',
    );
    same('status == ACCES', 'status == EACCES', 'status == access', 'status == 13');
    same('status != ok', 'failed', 'status != 0', 'status != SUCCESS');
    expect(count('status == GARBAGE_ARGS')).toBe(1);
    expect(count('status == JUKEBOX')).toBe(0);
  });

  it('knows stabilities, create modes, programs and sizes', () => {
    same('stable == UNSTABLE', 'stable == async', 'stable == UNSTABLE4');
    same('program == MOUNT', 'program == 100005');
    same('count == 65536', 'count == 64k', 'count == 64 KiB', 'count == 0x10000', 'count == 65.536kB');
    expect(count('stable == DSYNC')).toBe(3);
    expect(count('createmode == guarded')).toBe(2);
    expect(count('offset > 4G')).toBe(2);
  });

  it('finds a handle by its bytes and by both hashes', () => {
    const hex = '01000101010000000e00000000580faf';
    const colons = hex.match(/../g).join(':');
    same(
      `handle == ${hex}`,
      'handle == 00F6',
      'FH=00f6',
      'nfs.fh.hash == 0x2f3b61d4',
      `nfs.fhandle == ${colons}`,
    );
    same(`handle == ${hex}`, `handle == ${hex}@192.0.2.10`, '0x2f3b61d4', 'FH:0x2f3b61d4');
    expect(count(`handle == ${hex}@192.0.2.99`)).toBe(0);
  });

  it('finds both ends of a rename, and a path as it was then', async () => {
    for (const name of ['draft.txt', 'final.txt']) {
      expect(count(`proc == RENAME && path == /srv/export/docs/reports/2024/${name}`)).toBe(1);
      expect(count(`proc == RENAME && name == ${name}`)).toBe(1);
    }
    expect(count('proc == WRITE && path contains "archive/"')).toBe(0);
    expect(count('proc == WRITE && path matches "*/2024/dr?ft.[s-u]xt"')).toBeGreaterThan(0);
    expect(count('proc == CREATE && under == /srv/export/docs')).toBeLessThan(
      count('proc == CREATE && path contains /docs/'),
    );
    same('under == /srv/tiny/', 'under == /srv/tiny');
  });

  it('reads a time as elapsed or as a date', () => {
    same('time < 2s', 'time < 2026-12-21T05:12:21.810096Z', 'time < "2026-12-21 06:12:21.810096 +01:00"');
  });

  it('searches for bare words', () => {
    same('status == STALE', 'stale', 'ESTALE');
    same('xid == 0x28a9454a', '28a9454a', '682181962', 'id == 1044.28a9454a');
    same('path contains guarded && failed', 'GUARDED.txt failed');
  });

  it('leads from a finding to exactly its exchanges', async () => {
    const analysis = await labAnalysis('v3-stale-handle');
    const finding = analysis.findings.find(({ rule }) => rule === 'stale-handle');
    expect(select(analysis, `finding == ${finding.id}`)).toEqual(finding.rows);
    expect(select(analysis, 'finding == stale-handle')).toEqual(finding.rows);
  });
});

describe('missing values and networks', async () => {
  const scenario = new Scenario();
  const object = '01020304';
  scenario.connect(nfs3).call('GETATTR', { object }).reply({ status: 'NFS3ERR_STALE' }, { latency: 1.1 });
  scenario.connect(nfs3, { client: '192.0.3.1' }).call('GETATTR', { object }).resend();
  const overSix = scenario.connect(nfs3, { client: '2001:db8::21', server: '2001:db8:1::10' });
  overSix.call('LOOKUP', { what: { dir: object, name: 'cafe\u0301' } }).reject('AUTH_TOOWEAK');
  const analysis = await analysisOf(scenario.pcap());

  it.each([
    ['status != STALE', [2]],
    ['!(status == STALE)', [1, 2]],
    ['status', [0, 2]],
    ['not latency', [1]],
    ['latency == 1.1ms', [0]],
    ['latency > 1.1ms', []],
    ['offset == 0', []],
    ['name != x', [2]],
    ['name == caf\u00e9', [2]],
    ['unanswered && retransmitted', [1]],
    ['status == AUTH_ERROR', [2]],
    ['client == 192.0.2.0/24', [0]],
    ['client == 192.0.2.0/23', [0, 1]],
    ['not client == 192.0.2.0/24', [1, 2]],
    ['client == 0.0.0.0/0', [0, 1]],
    ['client == 2001:DB8:0::21', [2]],
    ['server == 2001:db8::/48', []],
    ['host in {2001:db8:1::/48 192.0.3.1}', [1, 2]],
    ['port != 2049', []],
  ])('%s', (filter, rows) => expect([...select(analysis, filter)]).toEqual(rows));

  it('exports what it selects', async () => {
    expect((await exportedExchanges(analysis, 'unanswered')).map(({ reply }) => reply)).toEqual([null]);
  });
});
