// Installs what is missing, and builds the named parts (all by default) where they are out of date.
// With --clean it first removes what was built.

import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { ensureBuilt, ensureInstalled, ROOT } from './project.js';

const { values, positionals } = parseArgs({
  options: { clean: { type: 'boolean' } },
  allowPositionals: true,
});
ensureInstalled();
if (values.clean) rmSync(join(ROOT, 'dist'), { recursive: true, force: true });
ensureBuilt(positionals.length > 0 ? positionals : undefined);
