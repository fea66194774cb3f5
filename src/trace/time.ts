import type { Trace } from './trace';

/** Since 1970, UTC. */
export interface Instant {
  seconds: number;
  nanoseconds: number;
}

/** Values of the `time` column. Both ends are included. */
export type TimeRange = [from: number, to: number];

const NS_PER_SECOND = 1e9;

/** `later` is added after the split into seconds, where rounding cannot lose it. */
export function instantAt(trace: Trace, time: number, later = 0): Instant {
  const seconds = Math.floor(time / NS_PER_SECOND);
  const nanoseconds = Math.round(time - seconds * NS_PER_SECOND + later);
  const carry = Math.floor(nanoseconds / NS_PER_SECOND);
  return { seconds: trace.origin + seconds + carry, nanoseconds: nanoseconds - carry * NS_PER_SECOND };
}

export function callInstant(trace: Trace, row: number): Instant {
  const { time, timeRest } = trace.exchanges.columns;
  return instantAt(trace, time[row], timeRest[row]);
}

export function replyInstant(trace: Trace, row: number): Instant {
  const { time, timeRest, latency } = trace.exchanges.columns;
  return instantAt(trace, time[row], timeRest[row] + (latency[row] || 0));
}

/** The last second of the year 9999. A corrupt capture can claim any time, and Date throws on the wildest. */
const LAST_SECOND = 253_402_300_799;
let lastSeconds = NaN;
let lastPrefix = '';

/** `2026-01-05T09:30:00.487836000Z`. Neighbours mostly share their second, so its text is remembered. */
export function isoTime({ seconds, nanoseconds }: Instant): string {
  if (seconds !== lastSeconds) {
    lastSeconds = seconds;
    lastPrefix = new Date(Math.min(Math.max(seconds || 0, 0), LAST_SECOND) * 1000).toISOString().slice(0, 20);
  }
  return `${lastPrefix}${String(nanoseconds).padStart(9, '0')}Z`;
}
