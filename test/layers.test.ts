import { readdirSync } from 'node:fs';
import { ESLint } from 'eslint';
import { expect, it } from 'vitest';

const eslint = new ESLint();

/** What ESLint would say if a file held only this import. */
async function complaints(filePath, from) {
  const [{ messages }] = await eslint.lintText(`export type * from '${from}';\n`, { filePath });
  return messages.map(({ ruleId }) => ruleId);
}

it.each([
  ['src/model/new.ts', '../findings'],
  ['src/findings/new.ts', '../query'],
  ['src/query/aggregate/new.ts', '../../worker/messages'],
  ['src/base/new.ts', '../xdr'],
  ['src/query/new.ts', '../trace/pairing'],
  ['src/library/new.ts', 'node:fs'],
])('%s may not import %s', async (file, from) => {
  expect(await complaints(file, from)).toEqual(['no-restricted-imports']);
});

it('a layer may import those before it', async () => {
  expect(await complaints('src/findings/new.ts', '../model')).toEqual([]);
});

it('every folder of the source is a layer', async () => {
  const folders = readdirSync('src', { withFileTypes: true }).filter((entry) => entry.isDirectory());
  for (const { name } of folders) {
    const { rules } = await eslint.calculateConfigForFile(`src/${name}/new.ts`);
    expect(rules, name).toHaveProperty('no-restricted-imports');
  }
});

it('a circle is refused, even one of types', async () => {
  expect(await complaints('src/query/masks.ts', './selection')).toEqual(['nfscope/no-circles']);
});
