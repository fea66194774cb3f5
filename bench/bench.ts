import { statSync } from 'node:fs';
import { runProcess, type Run } from './process';
import { equal, median, table, type Result } from './report';
import { countsOf, nfscope, PEERS, type Peer } from './tools';
import { captureOf, unitsAt, type Workload } from './workloads';

/** How often a peer that stalls is started again, for one run. */
const ATTEMPTS = 3;

export interface Medians {
  seconds: number;
  peak: number;
}

/** `nfscope summary` and the peers on one workload. The figures of a peer that did not run are NaN. */
export interface Comparison extends Record<'nfscope' | Peer['name'], Medians> {
  exchanges: number;
}

export function mediansOf(runs: Medians[]): Medians {
  return { seconds: median(runs.map((run) => run.seconds)), peak: median(runs.map((run) => run.peak)) };
}

/** One invocation's settings, and the measurements that several rows share. */
export class Bench {
  /** Whether each peer counted what we did. */
  readonly agreements: Result[] = [];
  private readonly comparisons = new Map<Workload, Comparison>();
  private readonly lines: string[][] = [];

  constructor(
    readonly runs: number,
    readonly scale: number,
    private readonly withPeers: boolean,
  ) {}

  units(workload: Workload): number {
    return unitsAt(workload, this.scale);
  }

  capture(workload: Workload): string {
    return captureOf(workload, this.units(workload));
  }

  async repeat<T>(measure: () => Promise<T>): Promise<T[]> {
    const results = [];
    for (let run = 0; run < this.runs; run++) results.push(await measure());
    return results;
  }

  async compare(workload: Workload): Promise<Comparison> {
    if (!this.comparisons.has(workload)) this.comparisons.set(workload, await this.runInTurn(workload));
    return this.comparisons.get(workload)!;
  }

  /** Null if no row ran a comparison. */
  comparisonsTable(): string | null {
    const head = ['Workload', 'Size', 'Exchanges', 'Tool', 'Median', 'Range', 'Peak memory', 'Left out'];
    return this.lines.length === 0 ? null : table([head, ...this.lines]);
  }

  /** The tools take turns, so that a change in the machine's load falls on all of them. */
  private async runInTurn(workload: Workload): Promise<Comparison> {
    const path = this.capture(workload);
    const { exchanges, paired } = await countsOf(path, workload);
    const peers = PEERS.filter((peer) => peer.installed && this.withPeers);
    const runs: Record<string, Run[]> = { nfscope: [], nfstrace: [], tshark: [] };
    const troubles: Record<string, string[]> = { nfscope: [], nfstrace: [], tshark: [] };
    for (let turn = 1; turn <= this.runs; turn++) {
      console.error(`${workload.name}: run ${turn} of ${this.runs}`);
      runs.nfscope.push(await nfscope(['summary', path]));
      for (const peer of peers) {
        const run = await runPeer(peer, path, workload, troubles[peer.name]);
        if (run !== null) runs[peer.name].push(run);
      }
    }

    for (const peer of peers.filter(({ name }) => runs[name].length > 0)) {
      const counted = median(runs[peer.name].map((run) => peer.count(run.output)));
      this.agreements.push(
        equal(`Paired NFS calls on ${workload.name}, ours against ${peer.name}'s`, paired, counted),
      );
    }
    const about = [
      workload.name,
      `${(statSync(path).size / 1e6).toFixed(0)} MB`,
      exchanges.toLocaleString('en'),
    ];
    for (const tool of ['nfscope', ...peers.map((peer) => peer.name)]) {
      this.lines.push([...about, tool, ...describe(runs[tool]), troubles[tool].join(', ')]);
    }
    return {
      exchanges,
      nfscope: mediansOf(runs.nfscope),
      nfstrace: mediansOf(runs.nfstrace),
      tshark: mediansOf(runs.tshark),
    };
  }
}

/** A run that stalls or crashes is noted in `troubles`, and does not count against the peer's median. */
async function runPeer(
  peer: Peer,
  path: string,
  workload: Workload,
  troubles: string[],
): Promise<Run | null> {
  try {
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const run = await runProcess(peer.command(path, workload), peer);
      if (run !== null) return run;
      troubles.push('stalled');
    }
  } catch (error) {
    console.error(String(error));
    troubles.push('crashed');
  }
  return null;
}

function describe(runs: Run[]): string[] {
  if (runs.length === 0) return ['', '', ''];
  const { seconds, peak } = mediansOf(runs);
  const times = runs.map((run) => run.seconds);
  const range = `${Math.min(...times).toFixed(2)} to ${Math.max(...times).toFixed(2)}`;
  return [`${seconds.toFixed(2)} s`, range, Number.isNaN(peak) ? '' : `${peak.toFixed(0)} MB`];
}
