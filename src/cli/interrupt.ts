import { constants } from 'node:os';
import { clearProgress } from './terminal';

/** npm passes Ctrl-C on to a child that the terminal has signalled already. */
const ECHO_MILLISECONDS = 200;

let reading: AbortController | null = null;
let interruptedAt = -Infinity;

function onSignal(signal: NodeJS.Signals): void {
  if (signal === 'SIGINT') {
    if (performance.now() - interruptedAt < ECHO_MILLISECONDS) return;
    interruptedAt = performance.now();
    if (reading && !reading.signal.aborted) return reading.abort();
  }
  clearProgress();
  process.exit(128 + constants.signals[signal]);
}

/** Makes signals end the process through its `exit` event, where temporary files are removed. */
export function handleSignals(): void {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(signal, onSignal);
}

/** While `read` runs, the first Ctrl-C only aborts its signal. */
export async function interruptibly<Result>(read: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
  reading = new AbortController();
  try {
    return await read(reading.signal);
  } finally {
    reading = null;
  }
}
