// Summarises some samples with the command that was just built, and saves the bytecode of all that this ran.
// Other functions are compiled when they are first called.

import { join } from 'node:path';
import { CachedBundle } from '../src/node/code-cache';
import { ROOT } from './project.js';

const SAMPLES = ['v3-tcp-tour', 'v3-server-reboot', 'v3-stale-handle'];

const bundle = new CachedBundle(join(ROOT, 'dist/cli'));
process.argv.splice(2, Infinity, 'summary', ...SAMPLES.map((name) => join(ROOT, `samples/${name}.pcap.gz`)));
process.stdout.write = (_text, done) => (done(), true);
process.on('exit', () => bundle.save());
bundle.require('./main.cjs');
