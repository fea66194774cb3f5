// What `npm start`, `npm test` and the rest do first. It runs before anything is installed, so it uses only Node.

import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
/** Each has a script `build:PART`. */
const PARTS = ['node', 'app', 'single-file', 'library'];
const BUILD_INPUTS = /^(src|public|samples|index\.html|package(-lock)?\.json|tsconfig.*\.json|vite\..*\.ts)$/;

const readJson = (path) => JSON.parse(readFileSync(join(ROOT, path), 'utf8'));

/** Runs a command in the project, and ends this process if it fails. Standard output is left to the caller. */
export function run(command, args, options = {}) {
  const { status, error } = spawnSync(command, args, { cwd: ROOT, stdio: [0, 2, 2], ...options });
  if (error) console.error(`Cannot run ${command}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

function npm(...args) {
  // A test runner's NODE_ENV would give a development build.
  run('npm', args, { shell: process.platform === 'win32', env: { ...process.env, NODE_ENV: 'production' } });
}

/** The script behind a package's command. */
export function tool(name, command = name) {
  const { bin } = readJson(`node_modules/${name}/package.json`);
  return join(ROOT, 'node_modules', name, bin[command] ?? bin);
}

export function ensureInstalled() {
  const { packages } = readJson('package-lock.json');
  const isCurrent = (name) => {
    const folder = `node_modules/${name}`;
    const manifest = `${folder}/package.json`;
    return existsSync(join(ROOT, manifest)) && readJson(manifest).version === packages[folder]?.version;
  };
  if (Object.keys(readJson('package.json').devDependencies).every(isCurrent)) return;
  console.error('Installing the packages...');
  const how = existsSync(join(ROOT, 'node_modules')) ? ['install', '--no-save'] : ['ci'];
  npm(...how, '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund');
}

function hashOfSources() {
  const hash = createHash('sha256');
  const add = (path) => {
    if (!statSync(join(ROOT, path)).isDirectory()) hash.update(path).update(readFileSync(join(ROOT, path)));
    else for (const name of readdirSync(join(ROOT, path)).sort()) add(`${path}/${name}`);
  };
  for (const name of readdirSync(ROOT).sort()) if (BUILD_INPUTS.test(name)) add(name);
  return hash.digest('hex');
}

/** Builds those of the parts that are older than the sources. */
export function ensureBuilt(parts = PARTS) {
  const sources = hashOfSources();
  for (const part of parts) {
    const stamp = join(ROOT, `dist/.${part}-sources`);
    if (existsSync(stamp) && readFileSync(stamp, 'utf8') === sources) continue;
    console.error(`Building: ${part}`);
    rmSync(stamp, { force: true });
    npm('run', '--silent', `build:${part}`);
    writeFileSync(stamp, sources);
  }
}
