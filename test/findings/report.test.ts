import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { RULES } from '../../src/findings/rules';
import { A, FILE, findingsOf, handle, mount, repeat, ROOT } from './support';

describe('the list of findings', () => {
  const troubled = (scenario) => {
    const nfs = mount(scenario, 3);
    nfs.rename(ROOT, 'open', '.nfs0001');
    nfs.read(FILE, 0, 1, { status: 'ACCES' });
    repeat(50, (file) =>
      repeat(file === 20 ? 5 : 1, () => nfs.read(handle(100 + file), 0, 1, { status: 'STALE' })),
    );
  };

  test('is worst first, and merges all but the largest cases of a rule without losing evidence', async () => {
    const findings = await findingsOf(troubled);
    expect(findings.map(({ rule, count }) => [rule, count])).toEqual([
      ['stale-handle', 5],
      ['stale-handle', 1],
      ['stale-handle', 1],
      ['stale-handle', 47],
      ['permission-denied', 1],
      ['silly-rename', 1],
    ]);
    expect(findings[3]).toMatchObject({
      title: 'Stale file handles: 47 more cases',
      detail: expect.stringContaining(A),
    });
    expect(new Set(findings.slice(0, 4).flatMap(({ rows }) => [...rows])).size).toBe(54);
  });

  test('has ids that differ, and that are the same each time', async () => {
    const ids = async () => (await findingsOf(troubled)).map(({ id }) => id);
    expect(new Set(await ids()).size).toBe(6);
    expect(await ids()).toEqual(await ids());
  });
});

test('the manual has a row for each rule, and for no other', () => {
  const manual = readFileSync(new URL('../../docs/findings.md', import.meta.url), 'utf8');
  const documented = [...manual.matchAll(/^\| `([a-z]+(?:-[a-z]+)*)` +\|.*\|.*\|$/gm)].map(
    ([, name]) => name,
  );
  expect(documented.sort()).toEqual(RULES.map(({ name }) => name).sort());
});
