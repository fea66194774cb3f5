import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { MinHeap } from '../../src/base/min-heap';
import { bandStarts, rangeOfBins, timeBins } from '../../src/query/aggregate/bins';
import { LATENCY_EDGES, latencyBucket } from '../../src/query/aggregate/latency-buckets';
import { markNear, markToward } from '../../src/ui/charts/geometry';
import { exactly } from '../../src/ui/charts/latency-axis';
import { timeTicks } from '../../src/ui/charts/ticks';

const check = (property) => fc.assert(property, { seed: 1, numRuns: 300 });
const anySize = fc
  .tuple(fc.integer({ min: 0, max: 9999 }), fc.nat(11))
  .map(([digits, zeros]) => digits * 10 ** zeros);

describe('bins', () => {
  it('puts a latency on either side of each edge in the right bucket', () => {
    LATENCY_EDGES.slice(1, -1).forEach((edge, below) => {
      expect([latencyBucket(edge - 1), latencyBucket(edge)]).toEqual([below, below + 1]);
    });
    expect([latencyBucket(0), latencyBucket(1e19)]).toEqual([0, LATENCY_EDGES.length - 2]);
  });

  it('covers any range with no more bins than asked for', () => {
    check(
      fc.property(fc.nat(1e9), anySize, fc.integer({ min: 1, max: 900 }), (from, length, most) => {
        const bins = timeBins([from, from + length], most);
        const [lastFrom, lastTo] = rangeOfBins(bins, bins.count - 1, bins.count - 1);
        return bins.count <= most && lastFrom <= from + length && lastTo >= from + length;
      }),
    );
  });

  it('gives every bucket in use a band', () => {
    const bucket = fc.nat(LATENCY_EDGES.length - 2);
    check(
      fc.property(bucket, bucket, fc.integer({ min: 1, max: 200 }), (one, other, most) => {
        const [low, high] = [Math.min(one, other), Math.max(one, other)];
        const starts = bandStarts(low, high, most);
        return (
          starts[0] <= low &&
          starts.at(-1) > high &&
          starts.every((start, at) => at === 0 || start > starts[at - 1])
        );
      }),
    );
  });
});

describe('axes', () => {
  it.each([
    [0, 14.2e9, 4, ['0', '5 s', '10 s']],
    [0, 1.2e6, 3, ['0', '500 µs', '1 ms']],
    [8.4301e9, 8.4305e9, 2, ['8.4302 s', '8.4304 s']],
    [0, 900e9, 2, ['0', '500 s']],
    [0, 5400e9, 4, ['0 min', '30 min', '60 min', '90 min']],
    [0, 3.1 * 365.25 * 86400e9, 4, ['0 y', '1 y', '2 y', '3 y']],
  ])('labels %d to %d ns', (from, to, most, labels) => {
    expect(timeTicks(from, to, most).map(({ label }) => label)).toEqual(labels);
  });

  it('writes a latency for a filter without losing a digit', () => {
    expect([0, 125, 1250, 147_001, 3_171_204_001].map(exactly)).toEqual([
      '0ns',
      '125ns',
      '1.25us',
      '147.001us',
      '3.171204001s',
    ]);
  });
});

describe('marks', () => {
  const [speck, block, beside] = [
    { x: 50, y: 5, width: 1, height: 1 },
    { x: 0, y: 40, width: 60, height: 10 },
    { x: 90, y: 40, width: 10, height: 10 },
  ];
  it('hits a speck from near by, and nothing from afar', () => {
    expect(markNear([speck, block], { x: 58, y: 12 }, 16)).toBe(speck);
    expect(markNear([speck, block], { x: 90, y: 5 }, 16)).toBeNull();
  });

  it('moves to the mark that is in line, and stops at the edge', () => {
    expect(markToward([speck, block, beside], block, { x: 1, y: 0 })).toBe(beside);
    expect(markToward([speck, block, beside], block, { x: 0, y: -1 })).toBe(speck);
    expect(markToward([speck, block, beside], beside, { x: 1, y: 0 })).toBeNull();
  });
});

it('gives back from a heap in rising order', () => {
  check(
    fc.property(fc.array(fc.nat(99), { maxLength: 200, size: 'max' }), (values) => {
      const heap = new MinHeap();
      for (const value of values) heap.push(value);
      const taken = [];
      for (; heap.size > 0; heap.pop()) taken.push(heap.least);
      expect(taken).toEqual(values.toSorted((one, other) => one - other));
    }),
  );
});
