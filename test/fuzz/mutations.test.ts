import { expect, test } from 'vitest';
import { runCase } from '../support/fuzz';

test('mutated captures never throw, hang or allocate by an unchecked length', async () => {
  let exchanges = 0;
  for (let seed = 1; seed <= 300; seed++) {
    exchanges += await runCase(seed).catch((cause) => Promise.reject(new Error(`seed ${seed}`, { cause })));
  }
  // Mutations that left nothing to decode would prove nothing.
  expect(exchanges).toBeGreaterThan(5000);
});
