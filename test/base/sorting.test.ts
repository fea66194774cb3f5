import fc from 'fast-check';
import { expect, it } from 'vitest';
import { sortedBy } from '../../src/base/radix-sort';
import { firstFrom, lastUpTo } from '../../src/base/sorting';

const SEEDED = { seed: 7, numRuns: 300 };
const rising = fc.array(fc.nat(20)).map((values) => values.sort((a, b) => a - b));

it('sorts by any 32-bit key as a stable sort does', () => {
  const key = fc.oneof(fc.nat(3), fc.integer({ min: 2 ** 31 - 2, max: 2 ** 32 - 1 }));
  fc.assert(
    fc.property(fc.array(key), (keys) => {
      const expected = [...keys.keys()].sort((a, b) => keys[a] - keys[b]);
      expect([...sortedBy(Uint32Array.from(keys.keys()), (item) => keys[item])]).toEqual(expected);
    }),
    SEEDED,
  );
});

it('finds by bisection what a walk finds', () => {
  fc.assert(
    fc.property(rising, fc.integer({ min: -1, max: 21 }), (values, wanted) => {
      expect(firstFrom(values, wanted)).toBe(values.filter((value) => value < wanted).length);
      expect(lastUpTo(values, wanted)).toBe(
        Math.max(
          0,
          values.findLastIndex((value) => value <= wanted),
        ),
      );
    }),
    SEEDED,
  );
});
