// `npm test`: the unit tests, then the browser tests, on a current build.

import { ensureChromium } from './chromium.js';
import { ensureBuilt, ensureInstalled, run, tool } from './project.js';

ensureInstalled();
ensureBuilt();
const options = { stdio: 'inherit', env: { ...process.env, NFSCOPE_CHROMIUM: await ensureChromium() } };
run(process.execPath, [tool('vitest'), 'run'], options);
run(process.execPath, [tool('@playwright/test', 'playwright'), 'test'], options);
