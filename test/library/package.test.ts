import { execFileSync } from 'node:child_process';
import { copyFileSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { expanded } from '../capture/support';
import { build, ROOT, start, temporaryFolder } from '../cli/support';
import { labCapture } from '../support/traces';

const project = temporaryFolder();
const installed = join(project, 'node_modules/nfscope');
const npm = (args, cwd) => execFileSync('npm', args, { cwd, encoding: 'utf8', stdio: 'pipe' });
const run = (command, ...args) => start(command, args, { cwd: project });
const nfscope = (...args) => run(join(project, 'node_modules/.bin/nfscope'), ...args);
let packed;

beforeAll(() => {
  build();
  [packed] = Object.values(JSON.parse(npm(['pack', '--json', '--pack-destination', project], ROOT)));
  writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
  npm(['install', '--offline', '--no-audit', '--no-fund', `./${packed.filename}`], project);
  symlinkSync(join(ROOT, 'node_modules/pcap-parser'), join(project, 'node_modules/pcap-parser'));
  copyFileSync(labCapture('v3-stale-handle'), join(project, 'trace.pcap.gz'));
  writeFileSync(join(project, 'trace.pcap'), expanded('v3-stale-handle'));
});

it('holds only what users need', () => {
  const paths = packed.files.map(({ path }) => path);
  const needed =
    /^(dist\/(app\/|cli\/|library\/|cli\.js$|nfscope\.html$)|docs\/[\w-]+\.md$|schema\/|LICENSE$|README\.md$|package\.json$)/;
  expect(paths.filter((path) => !needed.test(path))).toEqual([]);
  expect(paths).toEqual(
    expect.arrayContaining(['schema/export.schema.json', 'dist/nfscope.html', 'dist/library/LICENSES.md']),
  );
  expect(readFileSync(join(installed, 'dist/cli/LICENSES.md'), 'utf8')).toContain('commander');
});

it('runs every command', async () => {
  for (const command of ['export', 'summary', 'files'])
    expect(await nfscope(command, 'trace.pcap.gz').ended).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('results.csv'),
    });
  const address = await nfscope('trace.pcap', '--no-open', '--port', '0').printed('stdout', /^http:.*(?=\n)/);
  expect(await (await fetch(address)).text()).toContain('<title>nfscope');
});

it('uses Node in its Node entry alone', () => {
  const library = join(installed, 'dist/library');
  const usesNode = (name) =>
    /["']node:|\b(process|Buffer)\.\w/.test(readFileSync(join(library, name), 'utf8'));
  expect(readdirSync(library).filter((name) => name.endsWith('.js') && usesNode(name))).toEqual(['node.js']);
});

// An example is a block of JavaScript with, after it, a block of what it prints.
const manual = readFileSync(join(ROOT, 'docs/library.md'), 'utf8');
const examples = [...manual.matchAll(/```js\n([^]*?)```\n\n```text\n([^]*?)```/g)].map(([, code, output]) => [
  code,
  output,
]);

it('has an output for every example in the manual', () => {
  expect(examples.length).toBeGreaterThan(0);
  expect(examples).toHaveLength(manual.match(/```js\n/g).length);
});

it.each(examples)('runs example %# of the manual', async (code, output) => {
  const { child, ended } = run(process.execPath, '--input-type=module');
  child.stdin.end(code);
  expect(await ended).toMatchObject({ status: 0, stdout: output });
});

it('has types that accept the examples and refuse a mistake', async () => {
  examples.forEach(([code], index) => writeFileSync(join(project, `example${index}.ts`), code));
  writeFileSync(join(project, 'parser.d.ts'), "declare module 'pcap-parser';");
  const mistake =
    "import { openCapture } from 'nfscope';\n// @ts-expect-error\n(await openCapture('x')).export('xml');";
  writeFileSync(join(project, 'mistake.ts'), mistake);
  const typeRoots = [join(ROOT, 'node_modules/@types')];
  const compilerOptions = {
    strict: true,
    noEmit: true,
    module: 'nodenext',
    lib: ['es2022'],
    types: ['node'],
    typeRoots,
  };
  writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  expect(await run(process.execPath, join(ROOT, 'node_modules/typescript/bin/tsc')).ended).toMatchObject({
    status: 0,
    stdout: '',
  });
});
