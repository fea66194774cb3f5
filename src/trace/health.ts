import type { CaptureWarning } from '../capture';

/** What the capture is worth. */
export class Health {
  formats: string[] = [];
  packets = 0;
  /** On the wire. */
  bytes = 0;
  /** The earliest and the latest packet, in nanoseconds since the origin. */
  start = 0;
  end = 0;
  snapLength: number | null = null;
  /** Packets of which only a part was stored, and the longest part among them. */
  truncatedPackets = 0;
  truncatedAt = 0;
  dropped: number | null = null;
  /** Holes in TCP streams that carry RPC. */
  gaps = 0;
  bytesMissed = 0;
  /** Passed over in search of a record's start. */
  bytesSkipped = 0;
  incompleteDatagrams = 0;
  /** Packets of RPC traffic that were captured twice. */
  duplicatePackets = 0;
  resentSegments = 0;
  clockStepsBack = 0;
  calls = 0;
  replies = 0;
  retransmissions = 0;
  unanswered = 0;
  repliesWithoutCall = 0;
  incompleteMessages = 0;
  malformedMessages = 0;
  encryptedExchanges = 0;
  /** Connections that went over to RPC over TLS, or that speak TLS on the NFS port. */
  tlsConnections = 0;
  /** Traffic that is not RPC, the most packets first: `ARP`, `TCP port 445 (SMB)`, `RDMA (not decoded)`. */
  otherTraffic: { name: string; packets: number }[] = [];
  warnings: CaptureWarning[] = [];
  /** The user ended the pass early. */
  stopped = false;
}
