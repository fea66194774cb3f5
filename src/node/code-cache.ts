// Runs the command's CommonJS bundle from V8's bytecode, which the build saves. Parsing and compiling it anew would
// take longer than reading a few hundred megabytes does. Node's own cache needs version 22, and a folder to write to.

import type { Script } from 'node:vm';

// Importing a built-in module would load all that it exports lazily, such as the streams behind `fs`.
const { existsSync, readFileSync, writeFileSync } = process.getBuiltinModule('node:fs');
const { join } = process.getBuiltinModule('node:path');
const vm = process.getBuiltinModule('node:vm');

/** V8 refuses the bytecode of other versions and flags, but cannot tell Node's own changes to it. */
const cachePathOf = (file: string): string => `${file}.${process.version}-${process.arch}.cache`;

/** The files of one folder, in ASCII, which require only each other and Node's modules. */
export class CachedBundle {
  private readonly loaded = new Map<string, { script: Script; exports: object }>();

  constructor(private readonly folder: string) {}

  readonly require = (id: string): unknown =>
    process.getBuiltinModule(id) ?? (this.loaded.get(join(this.folder, id)) ?? this.load(id)).exports;

  /** Saves the bytecode of every function that has run so far. */
  save(): void {
    for (const [file, { script }] of this.loaded) writeFileSync(cachePathOf(file), script.createCachedData());
  }

  private load(id: string): { exports: object } {
    const filename = join(this.folder, id);
    const cache = cachePathOf(filename);
    const source = `(function (exports, require, __filename, __dirname) {${readFileSync(filename, 'latin1')}\n})`;
    const cachedData = existsSync(cache) ? readFileSync(cache) : undefined;
    const module = { script: new vm.Script(source, { filename, cachedData }), exports: {} };
    this.loaded.set(filename, module);
    module.script.runInThisContext()(module.exports, this.require, filename, this.folder);
    return module;
  }
}
