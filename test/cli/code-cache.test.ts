import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { CachedBundle } from '../../src/node/code-cache';
import { labCapture } from '../support/traces';
import { build, cli, ROOT, start, temporaryFolder } from './support';

const folder = temporaryFolder();
const cachesIn = (path) => readdirSync(path).filter((name) => name.endsWith('.cache'));

beforeAll(() => build('node'));

it('runs the saved bytecode, until the source is another', () => {
  const bundle = join(folder, 'bundle');
  mkdirSync(bundle);
  const answerOf = (source) => {
    writeFileSync(join(bundle, 'main.cjs'), source);
    const loaded = new CachedBundle(bundle);
    const { answer } = loaded.require('./main.cjs');
    loaded.save();
    return answer;
  };
  expect(answerOf('exports.answer = 1;')).toBe(1);
  // V8 compares only the lengths, which shows that it did not read this one.
  expect(answerOf('exports.answer = 2;')).toBe(1);
  expect(answerOf('exports.answer = 33;')).toBe(33);
});

it('is built in ASCII, with bytecode for this Node', () => {
  const built = join(ROOT, 'dist/cli');
  expect(cachesIn(built)).toContain(`main.cjs.${process.version}-${process.arch}.cache`);
  for (const name of readdirSync(built).filter((name) => name.endsWith('.cjs')))
    expect(
      readFileSync(join(built, name)).some((byte) => byte > 127),
      name,
    ).toBe(false);
});

it('gives the same summary when the bytecode is cut short', async () => {
  const copy = join(folder, 'copy');
  for (const part of ['package.json', 'dist/cli.js', 'dist/cli'])
    cpSync(join(ROOT, part), join(copy, part), { recursive: true });
  for (const name of cachesIn(join(copy, 'dist/cli'))) {
    const path = join(copy, 'dist/cli', name);
    writeFileSync(path, readFileSync(path).subarray(0, 5000));
  }
  const args = ['summary', labCapture('v3-stale-handle')];
  const expected = await cli(args);
  expect(expected.stdout).toContain('NFS3ERR_STALE');
  expect(await start(process.execPath, [join(copy, 'dist/cli.js'), ...args]).ended).toEqual(expected);
});
