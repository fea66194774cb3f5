import { instantAt, isoTime } from '../trace/time';
import type { Health, Trace } from '../trace/trace';

// Named one by one, since what is exported is a promise and `Health` is not.
const COUNTS = [
  'snapLength',
  'truncatedPackets',
  'dropped',
  'gaps',
  'bytesMissed',
  'bytesSkipped',
  'incompleteDatagrams',
  'duplicatePackets',
  'resentSegments',
  'clockStepsBack',
  'calls',
  'replies',
  'retransmissions',
  'unanswered',
  'repliesWithoutCall',
  'incompleteMessages',
  'malformedMessages',
  'encryptedExchanges',
  'tlsConnections',
] as const;

/** What a capture is worth. It describes the whole capture, whatever the filter. */
export interface CaptureInfo extends Pick<Health, (typeof COUNTS)[number]> {
  fingerprint: string;
  formats: string[];
  packets: number;
  /** On the wire. */
  bytes: number;
  exchanges: number;
  /** Of the earliest and the latest packet; null if there is none. */
  start: string | null;
  end: string | null;
  durationNs: number;
  otherTraffic: { name: string; packets: number }[];
  warnings: { kind: string; message: string }[];
  /** Reading was ended early. */
  stopped: boolean;
}

export function captureInfo(trace: Trace): CaptureInfo {
  const { health } = trace;
  const timeOf = (time: number): string | null =>
    health.packets > 0 ? isoTime(instantAt(trace, time)) : null;
  return {
    fingerprint: trace.capture.fingerprint,
    formats: [...health.formats],
    packets: health.packets,
    bytes: health.bytes,
    exchanges: trace.exchanges.length,
    start: timeOf(health.start),
    end: timeOf(health.end),
    durationNs: health.packets > 0 ? health.end - health.start : 0,
    ...(Object.fromEntries(COUNTS.map((name) => [name, health[name]])) as Pick<
      Health,
      (typeof COUNTS)[number]
    >),
    otherTraffic: health.otherTraffic.map(({ name, packets }) => ({ name, packets })),
    warnings: health.warnings.map(({ kind, message }) => ({ kind, message })),
    stopped: health.stopped,
  };
}
