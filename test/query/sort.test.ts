import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { radixOrder } from '../../src/base/radix-sort';
import { OpenCapture } from '../../src/library/open-capture';
import { nfs3 } from '../../src/protocols/nfs3';
import { analysisOf, labAnalysis, select } from '../output/support';
import { Scenario } from '../support/scenario';

/** Stable, with missing values last. */
function plainOrder(items, keyOf, descending) {
  const isKnown = (item) => keyOf(item) !== null && !Number.isNaN(keyOf(item));
  const compare = (a, b) => (keyOf(a) < keyOf(b) ? -1 : keyOf(a) > keyOf(b) ? 1 : 0) * (descending ? -1 : 1);
  return [...items.filter(isKnown).sort(compare), ...items.filter((item) => !isKnown(item))];
}

function sorted({ trace }, column, descending, filter = '') {
  return new OpenCapture(trace).sorted({ filter }, { column, descending });
}

describe('sorting', () => {
  it('orders any whole numbers as a comparison sort does', () => {
    const key = fc.oneof(
      fc.integer({ min: -3, max: 3 }),
      fc.integer(),
      fc.bigInt(-(2n ** 51n), 2n ** 51n).map(Number),
      fc.constant(NaN),
    );
    const property = fc.property(fc.array(key, { maxLength: 60 }), fc.boolean(), (keys, descending) => {
      expect([...radixOrder(Float64Array.from(keys), descending)]).toEqual(
        plainOrder([...keys.keys()], (at) => keys[at], descending),
      );
    });
    fc.assert(property, { seed: 6, numRuns: 500 });
  });

  it.each([false, true])('orders the columns of a capture (descending: %s)', async (descending) => {
    const analysis = await labAnalysis('v3-tcp-tour');
    const { trace, paths } = analysis;
    const { latency, time, xid, kind } = trace.exchanges.columns;
    const rows = select(analysis, 'program == NFS');
    const keys = {
      latency: (row) => latency[row],
      time: (row) => time[row],
      xid: (row) => xid[row],
      frame: (row) => row,
      path: (row) => paths.of(row),
      procedure: (row) => trace.kinds[kind[row]].name,
    };
    for (const [column, keyOf] of Object.entries(keys))
      expect([...sorted(analysis, column, descending, 'program == NFS')], column).toEqual(
        plainOrder([...rows], keyOf, descending),
      );
    expect(sorted(analysis, 'no such column', descending, 'program == NFS')).toEqual(rows);
  });

  it('puts failures first, and addresses in the order of their bytes', async () => {
    const tour = await labAnalysis('v3-tcp-tour');
    expect(sorted(tour, 'status', false).slice(0, 27).sort()).toEqual(select(tour, 'failed'));
    expect(tour.trace.exchanges.columns.offset[sorted(tour, 'detail', true)[0]]).toBe(5368713216);
    const scenario = new Scenario();
    for (const client of ['192.0.2.100', '192.0.2.9', '192.0.2.20'])
      scenario.connect(nfs3, { client }).call('NULL').reply();
    expect([...sorted(await analysisOf(scenario.pcap()), 'client', false)]).toEqual([1, 2, 0]);
  });
});
