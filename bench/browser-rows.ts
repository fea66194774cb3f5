import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import type { Bench } from './bench';
import { atMost, median, ratioAtMost, type Result } from './report';
import { startPageOf, withCapture, withPage, type Load, type Tab } from './tab';
import { BULK, MANY_FILES, METADATA, ROOT, V4, type Workload } from './workloads';

const FILTERS = [
  'proc == WRITE && latency > 1ms',
  'status == ok and not client == 10.0.1.0/24',
  'path contains "7"',
  'tmp',
];
const VIEWS = ['Exchanges', 'Latency', 'Files', 'Timeline'];
const SORTS = ['latency', 'procedure', 'path'];

const loads = new Map<Workload, Load>();

export function medianLoad(runs: Load[]): Load {
  const of = (figure: keyof Load) => median(runs.map((run) => run[figure]));
  return { firstRows: of('firstRows'), ready: of('ready'), longestTask: of('longestTask'), peak: of('peak') };
}

export async function loadOf(bench: Bench, workload: Workload): Promise<Load> {
  if (!loads.has(workload)) {
    const path = bench.capture(workload);
    console.error(`${workload.name}: opening in Chromium`);
    loads.set(workload, medianLoad(await bench.repeat(() => withCapture(path, (_, load) => load))));
  }
  return loads.get(workload)!;
}

export async function firstRows(bench: Bench): Promise<Result[]> {
  const results = [];
  for (const workload of [METADATA, BULK, MANY_FILES, V4]) {
    const load = await loadOf(bench, workload);
    results.push(atMost(`Chromium: drop to first rows on ${workload.name}`, load.firstRows, 300, 'ms'));
  }
  return results;
}

export async function ready(bench: Bench): Promise<Result[]> {
  const { tshark } = await bench.compare(METADATA);
  const seconds = (await loadOf(bench, METADATA)).ready / 1000;
  return [ratioAtMost('Chromium: drop to ready on metadata', [seconds, tshark.seconds], 0.25, 'tshark')];
}

interface Step {
  name: string;
  milliseconds: number;
  limit: number;
}

/** Each step is done for the first time in its browser, so none is answered from what an earlier turn left. */
async function tour(tab: Tab): Promise<Step[]> {
  const steps: Step[] = [];
  const note = (name: string, milliseconds: number, limit = 150) => steps.push({ name, milliseconds, limit });
  for (const view of VIEWS) note(`change to ${view}`, await tab.showView(view));
  note('zoom', await tab.zoomIn());
  await tab.showAllTime();
  note('change to Overview', await tab.showView('Overview'));
  note('filter Overview by `latency > 200us`', await tab.filter('latency > 200us'));
  await tab.showView('Exchanges');
  for (const filter of FILTERS) note(`filter by \`${filter}\``, await tab.filter(filter));
  await tab.filter('');
  for (const column of SORTS) note(`sort by ${column}`, await tab.sortBy(column), 300);
  return steps;
}

export async function interactions(bench: Bench): Promise<Result[]> {
  const results = [];
  for (const workload of [METADATA, MANY_FILES]) {
    const path = bench.capture(workload);
    const tours = await bench.repeat(() => withCapture(path, tour));
    for (const [at, { name, limit }] of tours[0].entries()) {
      const milliseconds = median(tours.map((steps) => steps[at].milliseconds));
      results.push(atMost(`On ${workload.name}: ${name}`, milliseconds, limit, 'ms'));
    }
  }
  return results;
}

export async function longTasks(bench: Bench): Promise<Result[]> {
  const loading = (await loadOf(bench, METADATA)).longestTask;
  const scrolling = await bench.repeat(() =>
    withCapture(bench.capture(METADATA), async (tab) => {
      await tab.showView('Exchanges');
      await tab.longestTask();
      await tab.scrollExchanges();
      return tab.longestTask();
    }),
  );
  return Object.entries({ loading, scrolling: median(scrolling) }).map(([activity, longest]) => ({
    ...atMost(`Longest task while ${activity} metadata`, longest, 50, 'ms'),
    ...(longest === 0 && { figure: 'none over 50 ms' }),
  }));
}

/** Counts the scripts that index.html names, and proves that they are enough by refusing the page all others. */
export async function startPage(): Promise<Result[]> {
  const app = join(ROOT, 'dist/app');
  const html = readFileSync(join(app, 'index.html'), 'utf8');
  const scripts = [...html.matchAll(/(?:src|href)="\.\/([^"]+\.js)"/g)].map((match) => match[1]);
  await withPage(async (page, url) => {
    await page.route('**/*.js', (route) =>
      scripts.includes(route.request().url().slice(url.length)) ? route.continue() : route.abort(),
    );
    await page.goto(url);
    await startPageOf(page).waitFor();
  });
  const bytes = scripts.reduce((sum, script) => sum + gzipSync(readFileSync(join(app, script))).length, 0);
  return [atMost('JavaScript for the start page, gzipped', bytes / 1000, 200, 'kB')];
}
