import { rmSync, statSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { mediansOf, type Bench } from './bench';
import { loadOf, medianLoad } from './browser-rows';
import { filterForCopy } from './multiply';
import { atMost, equal, ratioAtMost, type Result } from './report';
import { withCapture, type Tab } from './tab';
import { countsOf, nfscope } from './tools';
import { BULK, captureOf, METADATA, type Workload } from './workloads';

const FOUR_GIB = 2 ** 32;

/** A workload at ten times its size. */
interface Large {
  workload: Workload;
  path: string;
  copies: number;
  /** How many exchanges it must have. */
  exchanges: number;
}

type Check = (bench: Bench, large: Large) => Promise<Result[]>;

/** Each capture is deleted before the next is made: together they take 15 GB. */
export function tenTimes(check: Check): (bench: Bench) => Promise<Result[]> {
  return async (bench) => {
    const results = [];
    for (const workload of [METADATA, BULK]) {
      const copies = 10 * bench.units(workload);
      const exchanges = 10 * (await countsOf(bench.capture(workload), workload)).exchanges;
      const path = captureOf(workload, copies);
      try {
        results.push(...(await check(bench, { workload, path, copies, exchanges })));
      } finally {
        rmSync(path);
      }
    }
    return results;
  };
}

export const underNode: Check = async (bench, large) => {
  const { workload, path } = large;
  const name = `Node, 10 x ${workload.name}`;
  const { exchanges } = await countsOf(path, workload);
  const summarize = async (capture: string) =>
    mediansOf(await bench.repeat(() => nfscope(['summary', capture])));
  const [big, small] = [await summarize(path), await summarize(bench.capture(workload))];
  const decode = async (copy: number) => {
    const { output } = await nfscope(['export', path, '--format', 'ndjson', '--filter', filterForCopy(copy)]);
    const lines = output.split('\n').filter(Boolean);
    return lines.map((line) => JSON.parse(line)).map(({ call, reply }) => [call?.args, reply?.result]);
  };
  return [
    equal(`${name}: exchanges`, exchanges, large.exchanges),
    ratioAtMost(`${name}: time`, [big.seconds, small.seconds], 11, 'one'),
    ratioAtMost(`${name}: memory`, [big.peak, small.peak], 11, 'one', 'MB'),
    await lastCopyDecodes(name, large, decode),
  ];
};

export const inChromium: Check = async (bench, large) => {
  const name = `Chromium, 10 x ${large.workload.name}`;
  const small = await loadOf(bench, large.workload);
  let checks: Result[] | undefined;
  const runs = await bench.repeat(() =>
    withCapture(large.path, async (tab, load) => {
      checks ??= await checkTab(name, large, tab);
      return load;
    }),
  );
  const big = medianLoad(runs);
  return [
    atMost(`${name}: drop to first rows`, big.firstRows, 300, 'ms'),
    ratioAtMost(`${name}: time`, [big.ready / 1000, small.ready / 1000], 11, 'one'),
    ratioAtMost(`${name}: memory`, [big.peak, small.peak], 11, 'one', 'MB'),
    ...checks!,
  ];
};

async function checkTab(name: string, large: Large, tab: Tab): Promise<Result[]> {
  const counted = equal(`${name}: exchanges`, await tab.matches(), large.exchanges);
  await tab.showView('Exchanges');
  const decode = async (copy: number) => {
    await tab.filter(`${filterForCopy(copy)} && proc == WRITE`);
    return (await tab.details()).filter(Boolean);
  };
  return [counted, await lastCopyDecodes(name, large, decode)];
}

/** The copies hold the same messages, so one that is read back from a wrong offset differs from the first. */
async function lastCopyDecodes(
  name: string,
  { workload, path, copies }: Large,
  decode: (copy: number) => Promise<unknown[]>,
): Promise<Result> {
  const [first, last] = [await decode(0), await decode(copies - 1)];
  const same = first.length > 0 && isDeepStrictEqual(first, last);
  const offset = (statSync(path).size * (copies - 1)) / copies;
  // Of the two captures, only bulk reaches so far.
  const tooNear = workload === BULK && offset < FOUR_GIB;
  return {
    measure: `${name}: the copy at ${(offset / 1e9).toFixed(2)} GB`,
    figure: `${last.length.toLocaleString('en')} exchanges ${same ? 'agree' : 'DIFFER'}`,
    target: 'decodes as the first',
    met: same && tooNear ? 'agrees, but is not past 4 GB' : same,
  };
}
