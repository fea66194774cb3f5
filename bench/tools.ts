import { existsSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { runProcess, type Run, type RunOptions } from './process';
import { ROOT, type Workload } from './workloads';

const NFS = 100003;
const BREAKDOWN = '/usr/lib/nfstrace/libbreakdown.so';
const CLI = join(ROOT, JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).bin.nfscope);
const OUR_TIMEOUT = 600;

export interface Peer {
  name: 'nfstrace' | 'tshark';
  installed: boolean;
  timeoutSeconds: number;
  command(path: string, workload: Workload): string[];
  /** How many NFS calls it paired with a reply. */
  count(output: string): number;
}

function onPath(name: string): boolean {
  return (process.env.PATH ?? '').split(delimiter).some((folder) => existsSync(join(folder, name)));
}

function sumOf(output: string, pattern: RegExp): number {
  return [...output.matchAll(pattern)].reduce((sum, match) => sum + Number(match[1]), 0);
}

export const PEERS: Peer[] = [
  {
    name: 'nfstrace',
    installed: onPath('nfstrace') && existsSync(BREAKDOWN),
    timeoutSeconds: 30,
    command: (path) => ['nfstrace', '-m', 'stat', '-I', path, '-a', BREAKDOWN, '-v', '0'],
    count: (output) => sumOf(output, /^NFS v[\d.]+ protocol\nTotal \w+: (\d+)/gm),
  },
  {
    name: 'tshark',
    installed: onPath('tshark'),
    timeoutSeconds: 600,
    command: (path, { version }) => ['tshark', '-n', '-r', path, '-q', '-z', `rpc,srt,${NFS},${version}`],
    count: (output) => sumOf(output, /^ *\d+ +[A-Z]+ +(\d+) /gm),
  },
];

export async function nfscope(args: string[], onOutput?: RunOptions['onOutput']): Promise<Run> {
  const command = [process.execPath, '--require', join(ROOT, 'bench/report-peak.cjs'), CLI, ...args];
  const run = await runProcess(command, { timeoutSeconds: OUR_TIMEOUT, onOutput });
  if (run === null) throw new Error(`nfscope ${args.join(' ')} did not end in ${OUR_TIMEOUT} s`);
  return run;
}

/** All exchanges, and the NFS calls with a reply. This run also brings the file into the page cache. */
export async function countsOf(
  path: string,
  { version }: Workload,
): Promise<{ exchanges: number; paired: number }> {
  const { capture, procedures } = JSON.parse((await nfscope(['summary', path, '--json'])).output);
  let paired = 0;
  for (const each of procedures) if (each.program === NFS && each.version === version) paired += each.count;
  return { exchanges: capture.exchanges, paired };
}
