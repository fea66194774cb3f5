import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, onTestFinished } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CLI = join(ROOT, 'dist/cli.js');

/** These tests run what is shipped. After `npm test` has built it, this does nothing. */
export function build(...parts) {
  execFileSync(process.execPath, ['scripts/prepare.js', ...parts], { cwd: ROOT });
}

export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'nfscope-test-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** Starts a command, which is ended with the test at the latest. */
export function start(command, args, { env = {}, ...options } = {}) {
  const child = spawn(command, args, {
    env: { ...process.env, NO_COLOR: undefined, FORCE_COLOR: undefined, ...env },
    ...options,
  });
  onTestFinished(() => void child.kill());
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  child.stdin.on('error', () => {});
  const ended = once(child, 'close').then(([status]) => ({ status, ...output }));
  const printed = async (name, pattern) => {
    while (!pattern.test(output[name]))
      if ('status' in (await Promise.race([once(child[name], 'data'), ended])) && !pattern.test(output[name]))
        throw new Error(`It ended without printing ${pattern}: ${output.stderr}`);
    return pattern.exec(output[name])[0];
  };
  return { child, ended, printed };
}

export const startCli = (args, options?) => start(process.execPath, [CLI, ...args], options);

export function cli(args, { input = '', ...options } = {}) {
  const { child, ended } = startCli(args, options);
  child.stdin.end(input);
  return ended;
}
