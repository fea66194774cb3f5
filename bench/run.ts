import { cpus, release, totalmem, type } from 'node:os';
import { Command, InvalidArgumentError, Option } from 'commander';
import { Bench } from './bench';
import { firstRows, interactions, longTasks, ready, startPage } from './browser-rows';
import { againstNfstrace, againstTshark, ndjsonExport, peakMemory } from './node-rows';
import { resultsTable, type Result } from './report';
import { inChromium, tenTimes, underNode } from './ten-times';
import { PEERS } from './tools';

const ROWS: Record<string, (bench: Bench) => Promise<Result[]>> = {
  nfstrace: againstNfstrace,
  tshark: againstTshark,
  memory: peakMemory,
  export: ndjsonExport,
  'first-rows': firstRows,
  ready,
  interactions,
  'long-tasks': longTasks,
  'ten-times-node': tenTimes(underNode),
  'ten-times-chromium': tenTimes(inChromium),
  'start-page': startPage,
};

function positive(text: string): number {
  if (!(Number(text) > 0)) throw new InvalidArgumentError('It must be a number above 0.');
  return Number(text);
}

const options = new Command('npm run bench --')
  .description(
    'Measures nfscope against its targets, and against nfstrace and tshark where they are installed.',
  )
  .addOption(new Option('--rows <names...>', 'run only these').choices(Object.keys(ROWS)))
  .option('--runs <count>', 'take the median of so many runs', positive, 3)
  .option('--scale <factor>', 'multiply the size of each workload; the targets are for 1', positive, 1)
  .option('--no-peers', 'do not run nfstrace or tshark')
  .parse()
  .opts<{ rows?: string[]; runs: number; scale: number; peers: boolean }>();

for (const peer of PEERS)
  if (!peer.installed) console.error(`${peer.name} is not installed, and is left out`);

const bench = new Bench(Math.ceil(options.runs), options.scale, options.peers);
const results: Result[] = [];
for (const name of options.rows ?? Object.keys(ROWS)) {
  console.error(`row: ${name}`);
  try {
    results.push(...(await ROWS[name](bench)));
  } catch (error) {
    // The other rows can take many minutes, and are still worth having.
    console.error(error);
    results.push({ measure: name, figure: 'failed: see above', target: '', met: false });
  }
}
results.push(...bench.agreements);

const machine = `${cpus().length} x ${cpus()[0]?.model}, ${(totalmem() / 2 ** 30).toFixed(0)} GiB, ${type()} ${release()}`;
const setting = `${machine}, Node ${process.version}. Medians of ${bench.runs}, at scale ${bench.scale}.`;
console.log([setting, bench.comparisonsTable(), resultsTable(results)].filter(Boolean).join('\n\n'));
if (results.some(({ met }) => met === false)) process.exitCode = 1;
