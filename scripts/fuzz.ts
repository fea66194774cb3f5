// npm run fuzz -- [--minutes 10] [--seed N]: the mutation test, for as long as asked. Exits 1 on any failure.
import { writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { mutatedCapture, runCase } from '../test/support/fuzz';

const SLOWEST_CASE_MS = 5000;
const REPORT_EVERY = 1000;

const { values } = parseArgs({
  options: { minutes: { type: 'string', default: '10' }, seed: { type: 'string' } },
});
const firstSeed = Number(values.seed ?? Math.floor(Math.random() * 1e9));
const deadline = Date.now() + Number(values.minutes) * 60_000;
const failures = new Set<string>();
let exchanges = 0;
let seed = firstSeed;

do {
  // If a case hangs, the last of these lines says where to look.
  if ((seed - firstSeed) % REPORT_EVERY === 0) console.log(`from seed ${seed}`);
  const started = Date.now();
  try {
    exchanges += await runCase(seed);
    if (Date.now() - started > SLOWEST_CASE_MS) throw new Error('the case was too slow');
  } catch (error) {
    const trace = String((error as Error)?.stack ?? JSON.stringify(error));
    const kind = trace.split('\n', 2).join().replace(/\d+/g, '');
    if (!failures.has(kind)) {
      const path = join(tmpdir(), `nfscope-fuzz-${seed}.pcap`);
      writeFileSync(path, mutatedCapture(seed));
      console.log(`seed ${seed} failed; its capture is ${path}\n${trace}`);
    }
    failures.add(kind);
  }
  seed++;
} while (Date.now() < deadline);

console.log(`${seed - firstSeed} cases, ${exchanges} exchanges, ${failures.size} kinds of failure`);
process.exitCode = failures.size > 0 ? 1 : 0;
