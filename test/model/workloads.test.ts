import { expect, it } from 'vitest';
import { filterForCopy } from '../../bench/multiply';
import { atMost, median, ratioAtMost } from '../../bench/report';
import { BULK, MANY_FILES, V4 } from '../../bench/workloads';
import { analyze } from '../../src/findings/analysis';
import { applyFilter } from '../../src/query/masks';
import { compileFilter } from '../../src/query/parser';
import { traceOf } from '../support/traces';

function made(workload, units: number) {
  const pieces: Buffer[] = [];
  workload.make(units, (bytes) => pieces.push(Buffer.from(bytes)));
  return traceOf(new Uint8Array(Buffer.concat(pieces)));
}

// The counts are tshark's.
it.each([
  [BULK, 70],
  [V4, 268],
])('multiplies $0.name into copies that can be told apart', async (workload, exchanges) => {
  const analysis = await analyze(await made(workload, 3));
  expect(analysis.trace.exchanges.length).toBe(3 * exchanges);
  expect(analysis.trace.health.clockStepsBack).toBe(0);
  expect(applyFilter(analysis, compileFilter(filterForCopy(2)))).toHaveLength(exchanges);
});

it('gives each of many files a handle and a name, in ten exchanges for three', async () => {
  const trace = await made(MANY_FILES, 300);
  const [mounts, directories] = [8, 4];
  expect(trace.exchanges.length).toBe(1000 + mounts + directories);
  expect(trace.handles.end - 1).toBe(300 + directories + 1);
  expect(trace.names.end).toBeGreaterThan(300);
  expect(trace.health.malformedMessages).toBe(0);
});

it('never calls a target met without a figure', () => {
  expect([median([3, 1, 2]), median([4, 1, 2, 3]), median([])]).toEqual([2, 2.5, NaN]);
  expect([50, 51, NaN].map((value) => atMost('', value, 50, 'ms').met)).toEqual([
    true,
    false,
    'not measured',
  ]);
  expect([2, 1, NaN].map((theirs) => ratioAtMost('', [1, theirs], 0.8, 'peer').met)).toEqual([
    true,
    false,
    'no figure for peer',
  ]);
});
