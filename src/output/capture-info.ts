import { instantAt, isoTime, type Trace } from '../trace';

/** What a capture is worth. It describes the whole capture, whatever the filter. */
export interface CaptureInfo {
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
  snapLength: number | null;
  /** Packets of which only a part was stored. */
  truncatedPackets: number;
  /** By the capturing tool; null if the format does not tell. */
  dropped: number | null;
  /** Holes in TCP streams that carry RPC, and the bytes in them. */
  gaps: number;
  bytesMissed: number;
  /** Passed over in search of a record's start. */
  bytesSkipped: number;
  incompleteDatagrams: number;
  /** Captured twice. */
  duplicatePackets: number;
  resentSegments: number;
  clockStepsBack: number;
  calls: number;
  replies: number;
  retransmissions: number;
  unanswered: number;
  repliesWithoutCall: number;
  incompleteMessages: number;
  malformedMessages: number;
  encryptedExchanges: number;
  tlsConnections: number;
  otherTraffic: { name: string; packets: number }[];
  warnings: { kind: string; message: string }[];
  /** Reading was ended early. */
  stopped: boolean;
}

/** Names each member, since what is exported is a promise and `Health` is not. */
export function captureInfo(trace: Trace): CaptureInfo {
  const { health } = trace;
  const timeOf = (time: number): string | null =>
    health.packets > 0 ? isoTime(instantAt(trace, time)) : null;
  return {
    fingerprint: trace.source.fingerprint,
    formats: [...health.formats],
    packets: health.packets,
    bytes: health.bytes,
    exchanges: trace.exchanges.length,
    start: timeOf(health.start),
    end: timeOf(health.end),
    durationNs: health.packets > 0 ? health.end - health.start : 0,
    snapLength: health.snapLength,
    truncatedPackets: health.truncatedPackets,
    dropped: health.dropped,
    gaps: health.gaps,
    bytesMissed: health.bytesMissed,
    bytesSkipped: health.bytesSkipped,
    incompleteDatagrams: health.incompleteDatagrams,
    duplicatePackets: health.duplicatePackets,
    resentSegments: health.resentSegments,
    clockStepsBack: health.clockStepsBack,
    calls: health.calls,
    replies: health.replies,
    retransmissions: health.retransmissions,
    unanswered: health.unanswered,
    repliesWithoutCall: health.repliesWithoutCall,
    incompleteMessages: health.incompleteMessages,
    malformedMessages: health.malformedMessages,
    encryptedExchanges: health.encryptedExchanges,
    tlsConnections: health.tlsConnections,
    otherTraffic: health.otherTraffic.map(({ name, packets }) => ({ name, packets })),
    warnings: health.warnings.map(({ kind, message }) => ({ kind, message })),
    stopped: health.stopped,
  };
}
