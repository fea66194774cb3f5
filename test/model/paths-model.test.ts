// Random operations on a plain model of a file system, whose paths are the expected values.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import type { Client } from './client';
import { play, TOP } from './play';

const ACTIONS = ['create', 'mkdir', 'rename', 'rename', 'remove', 'link', 'lookup', 'use', 'use'];
const step = fc.tuple(fc.constantFrom(...ACTIONS), fc.nat(50), fc.nat(50), fc.nat(2), fc.nat(2));

class Model {
  entries: { directory: number; name: string; file: number }[] = [];
  directories = [TOP];
  files = [TOP];
  lastPaths = new Map<number, string>();

  pathsOf(file: number): string[] {
    if (file === TOP) return ['/export'];
    const own = this.entries.filter((entry) => entry.file === file);
    return own.map(({ directory, name }) => `${this.pathsOf(directory)[0]}/${name}`);
  }

  /** Does the step if a file system would allow it, and returns the path that its row should show. */
  apply(client: Client, [action, first, second, letter, toLetter]): string | undefined {
    const directory = this.directories[first % this.directories.length];
    const name = 'abc'[letter];
    const entry = this.find(directory, name);
    const path = `${this.pathsOf(directory)[0]}/${name}`;
    const file = this.files[second % this.files.length];
    if (action === 'use') {
      client.access(file);
      return this.pathsOf(file)[0] ?? this.lastPaths.get(file);
    }
    if (action === 'lookup') {
      client.lookup(directory, name, entry?.file ?? 0);
    } else if ((action === 'create' || action === 'mkdir') && !entry) {
      const made = this.files.push(this.files.length + 1);
      if (action === 'mkdir') this.directories.push(made);
      this.entries.push({ directory, name, file: made });
      client[action](directory, name, made);
    } else if (action === 'link' && !entry && !this.directories.includes(file) && this.pathsOf(file)[0]) {
      this.entries.push({ directory, name, file });
      client.link(file, directory, name);
      return this.pathsOf(file)[0];
    } else if (action === 'remove' && entry && this.isEmpty(entry.file)) {
      this.unlink(entry);
      client.remove(directory, name);
    } else if (action === 'rename' && entry) {
      const to = { directory: this.directories[second % this.directories.length], name: 'abc'[toLetter] };
      const target = this.find(to.directory, to.name);
      if (`${this.pathsOf(to.directory)[0]}/`.startsWith(`${path}/`)) return;
      if (target && (target.file === entry.file || !this.isEmpty(target.file))) return;
      if (target) this.unlink(target);
      this.entries = [...this.entries.filter((other) => other !== entry), { ...to, file: entry.file }];
      client.rename(directory, name, to.directory, to.name);
    } else return;
    return path;
  }

  private find(directory: number, name: string) {
    return this.entries.find((entry) => entry.directory === directory && entry.name === name);
  }

  private isEmpty(file: number): boolean {
    return !this.entries.some((entry) => entry.directory === file);
  }

  private unlink(entry): void {
    this.lastPaths.set(entry.file, this.pathsOf(entry.file)[0]);
    this.entries = this.entries.filter((other) => other !== entry);
    this.directories = this.directories.filter((directory) => directory !== entry.file);
  }
}

it('gives every row and every handle the paths of the model, asked for in any order', async () => {
  const steps = fc.array(step, { minLength: 30, maxLength: 150, size: 'max' });
  const property = fc.asyncProperty(steps, fc.nat(1000), async (script, stride) => {
    const model = new Model();
    let expected: string[] = [];
    const { paths, id, shown } = await play((client) => {
      expected = script.map((each) => model.apply(client, each)).filter((path) => path !== undefined);
    });
    expected.forEach((_, turn) => {
      const at = (turn * stride) % expected.length;
      expect(paths.of(at + 1)).toBe(expected[at]);
    });
    for (const file of model.files) expect(paths.final(id(file)).sort()).toEqual(model.pathsOf(file).sort());
    expect(shown()).toEqual(expected);
  });
  await fc.assert(property, { seed: 4, numRuns: 150 });
}, 60_000);
