import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { valueAtRank } from '../../src/base/percentiles';
import { highest } from '../../src/base/ranking';
import { analysisOf } from '../../src/findings/analysis';
import { nfs3 } from '../../src/protocols/nfs3';
import { ALL, groupsOf } from '../../src/query/aggregate/groups';
import { fieldNamed } from '../../src/query/fields';
import { distinctValues } from '../../src/query/fields/column';
import { selectionOf } from '../../src/query/selection';
import { labTrace } from '../support/traces';
import { Client } from './client';
import { analysed, play, TOP } from './play';

/** `tshark -q -z rpc,srt,100003,3` (4.0.17): calls, and the minimum, maximum and mean in microseconds. */
const STORM = {
  NULL: [2, 429, 612, 521],
  GETATTR: [14592, 79, 25202, 217],
  SETATTR: [768, 610, 9881, 953],
  LOOKUP: [263, 123, 5609, 481],
  ACCESS: [230, 93, 5283, 249],
  READ: [216, 238, 12938, 903],
  WRITE: [408, 1614, 19333, 4811],
  CREATE: [408, 1255, 3142446, 26352],
  MKDIR: [13, 1979, 3869, 2532],
  RENAME: [216, 1095, 3172270, 19511],
  READDIRPLUS: [14, 700, 19955, 2357],
  FSINFO: [2, 494, 3939, 2217],
  PATHCONF: [1, 660, 660, 660],
};

function groupsBy(trace, name, rows = null, limit = Infinity) {
  const analysis = analysisOf(trace);
  const selection = rows ? { analysis, rows } : selectionOf(analysis);
  return groupsOf(selection, name === 'all' ? ALL : fieldNamed(name), limit);
}

it("equals tshark's table for the metadata storm", async () => {
  const ours = groupsBy(await labTrace('v3-metadata-storm'), 'proc')
    .filter(({ note }) => note === 'NFSv3')
    .map(({ label, count, min, max, mean }) => [
      label,
      [count, min / 1000, max / 1000, Math.round(mean / 1000)],
    ]);
  expect(Object.fromEntries(ours)).toEqual(STORM);
});

describe('groups', () => {
  const played = play((client, scenario) => {
    client.create(TOP, 'a', 2);
    client.write(2, 0, 100);
    client.write(2, 100, 50, { stable: 'FILE_SYNC' });
    client.write(2, 150, 50, { stable: 'FILE_SYNC', status: 'NFS3ERR_NOSPC' });
    new Client(scenario, { client: '2001:db8::22', server: '2001:db8::10' }).read(3, 0, 7);
    scenario.connect(nfs3).call('NULL');
  });
  const totals = async (grouping, rows = null, limit?: number) => {
    const { trace } = await played;
    const groups = groupsBy(trace, grouping, rows, limit);
    return groups.map(({ label, calls, count, failures, bytes }) => [label, calls, count, failures, bytes]);
  };

  it('count calls, measured latencies, failures and bytes', async () => {
    expect(await totals('all')).toEqual([['All', 7, 6, 1, 157]]);
    expect(await totals('client')).toEqual([
      ['192.0.2.21', 6, 5, 1, 150],
      ['2001:db8::22', 1, 1, 0, 7],
    ]);
    expect(await totals('server', null, 1)).toEqual([['192.0.2.10', 6, 5, 1, 150]]);
    expect(await totals('file', null, 1)).toEqual([['/export/a', 4, 4, 1, 150]]);
    expect(await totals('stable')).toEqual([
      ['FILE_SYNC', 2, 2, 1, 50],
      ['UNSTABLE', 1, 1, 0, 100],
    ]);
  });

  it('hold only the chosen rows', async () => {
    expect(await totals('connection', Uint32Array.of(5))).toEqual([
      ['[2001:db8::22]:800 → [2001:db8::10]:2049 TCP', 1, 1, 0, 7],
    ]);
    expect(await totals('all', new Uint32Array(0))).toEqual([]);
  });

  it('have no figures without a reply', async () => {
    const { trace } = await played;
    const [group] = groupsBy(trace, 'proc', Uint32Array.of(6));
    expect(group).toMatchObject({ label: 'NULL', row: 6, min: NaN, mean: NaN, p50: NaN, max: NaN });
  });
});

it('gives percentiles by nearest rank', async () => {
  const { trace } = await play((_, scenario) => {
    const nfs = scenario.connect(nfs3);
    for (let turn = 0; turn < 200; turn++) nfs.call('NULL').reply({}, { latency: 1 + ((turn * 77) % 200) });
  });
  const [group] = groupsBy(trace, 'proc');
  expect(group).toMatchObject({ min: 1e6, p50: 100e6, p90: 180e6, p99: 198e6, max: 200e6, mean: 100.5e6 });
});

it('selects what a sort would', () => {
  const lists = fc.array(fc.nat(30), { minLength: 1, maxLength: 400, size: 'max' });
  const property = fc.property(lists, fc.nat(450), (values, limit) => {
    const sorted = values.toSorted((one, other) => one - other);
    const rank = limit % values.length;
    expect(valueAtRank(Float64Array.from(values), rank)).toBe(sorted[rank]);
    const keys = [...values.keys()].filter((key) => values[key] > 0);
    expect([...highest(Uint32Array.from(keys), values, limit)]).toEqual(
      keys.sort((one, other) => values[other] - values[one]).slice(0, limit),
    );
  });
  fc.assert(property, { seed: 7, numRuns: 300 });
});

it.each(['all', 'connection', 'file'])('has the percentiles that a sort gives, by %s', async (grouping) => {
  const { trace, rows } = analysed(await labTrace('v3-metadata-storm'));
  const { latency } = trace.exchanges.columns;
  const { keys } = distinctValues(analysisOf(trace), grouping === 'all' ? ALL : fieldNamed(grouping));
  const chosen = Uint32Array.from(rows.filter((row) => row % 3 > 0));
  const groups = groupsBy(trace, grouping, chosen);
  expect(groups.length).toBeGreaterThan(0);
  for (const { key, p50, p90, p99 } of groups) {
    const sorted = Float64Array.from(
      chosen.filter((row) => keys[row] === key),
      (row) => latency[row],
    ).sort();
    const nearest = (percent: number) => sorted.find((_, at) => (at + 1) * 100 >= percent * sorted.length);
    expect([p50, p90, p99]).toEqual([50, 90, 99].map(nearest));
  }
});
