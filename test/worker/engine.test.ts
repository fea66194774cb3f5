import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { Engine } from '../../src/worker/engine';
import { labCapture } from '../support/traces';

async function engineWith(...names) {
  const engine = new Engine();
  const listener = () => setTimeout(() => engine.rowsAreShown());
  const fileOf = (name) => new File([readFileSync(labCapture(name))], name);
  await Promise.all(names.map((name, serial) => engine.open(serial, [fileOf(name)], listener)));
  const count = (capture, filter = '') => engine.ask({ capture, filter }, 'placeOf', [null, null]).count;
  return { engine, count };
}

// The counts are tshark's.
it('answers each question for the capture and the filter that it names', async () => {
  const { engine, count } = await engineWith('v3-stale-handle', 'v42-tour');
  expect([count(0, 'status == STALE'), count(1, 'callback'), count(0), count(1)]).toEqual([1, 3, 78, 297]);
  await engine.close(0);
  expect(() => count(0)).toThrow('not open');
  expect(count(1)).toBe(297);
});

it('lets a faulty filter match nothing, and says why', async () => {
  const { engine, count } = await engineWith('v3-stale-handle');
  expect(count(0, 'porc == READ')).toBe(0);
  expect(engine.checkFilter('porc == READ')).toMatchObject({ start: 0, end: 4, suggestion: 'proc' });
});
