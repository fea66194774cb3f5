#!/usr/bin/env node
import { CachedBundle } from '../node/code-cache';

const { fileURLToPath } = process.getBuiltinModule('node:url');

new CachedBundle(fileURLToPath(new URL('cli', import.meta.url))).require('./main.cjs');
