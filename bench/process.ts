import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const POLL_MS = 100;

export interface Run {
  seconds: number;
  /** In MB of 10^6 bytes; NaN where the system does not tell. */
  peak: number;
  output: string;
}

export interface RunOptions {
  timeoutSeconds: number;
  /** Takes standard output in place of `Run.output`. Null discards it, at no cost to the command. */
  onOutput?: ((chunk: Buffer) => void) | null;
}

/** A running process's peak memory in MB, from Linux's /proc; NaN elsewhere, or if it has ended. */
export function peakOf(pid: number): number {
  try {
    return (Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) * 1024) / 1e6;
  } catch {
    return NaN;
  }
}

/** Times a whole process. Null if it had to be stopped. */
export async function runProcess(command: string[], options: RunOptions): Promise<Run | null> {
  // nfstrace leaves a file for each connection in its working directory.
  const cwd = mkdtempSync(join(tmpdir(), 'nfscope-run-'));
  const started = performance.now();
  const child = spawn(command[0], command.slice(1), {
    cwd,
    stdio: ['ignore', options.onOutput === null ? 'ignore' : 'pipe', 'pipe', 'pipe'],
    timeout: options.timeoutSeconds * 1000,
    killSignal: 'SIGKILL',
  });
  const [output, errors, reported]: Buffer[][] = [[], [], []];
  child.stdout?.on('data', options.onOutput ?? ((chunk) => output.push(chunk)));
  child.stderr?.on('data', (chunk) => errors.push(chunk));
  child.stdio[3]?.on('data', (chunk) => reported.push(chunk));
  let polled = NaN;
  const poll = setInterval(() => (polled = peakOf(child.pid!) || polled), POLL_MS);
  try {
    const [status, signal] = await once(child, 'close');
    const seconds = (performance.now() - started) / 1000;
    if (child.killed) return null;
    if (status !== 0)
      throw new Error(`${command.join(' ')} ended with ${signal ?? status}: ${Buffer.concat(errors)}`);
    const peak = (Number(String(Buffer.concat(reported))) * 1024) / 1e6 || polled;
    return { seconds, peak, output: String(Buffer.concat(output)) };
  } finally {
    clearInterval(poll);
    rmSync(cwd, { recursive: true, force: true });
  }
}
