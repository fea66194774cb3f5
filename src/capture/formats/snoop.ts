import { CAPTURE_LIMITS } from '../limits';
import { hasSignature } from '../signature';
import type { Format } from './reader';
import { TimedRecordReader, USUAL_PACKET_BYTES } from './timed-records';

const SIGNATURE = 'snoop\0\0\0';
const FILE_HEADER_BYTES = 16;
const RECORD_HEADER_BYTES = 24;
/** The format (RFC 1761, 4) fixes no alignment, but no writer pads by more. */
const USUAL_PADDING = 64;

/** snoop's data link types, which are those of Solaris's DLPI, as pcap numbers them. */
const LINK_TYPES = new Map([
  [0, 1], // IEEE 802.3
  [2, 6], // Token Ring
  [4, 1], // Ethernet
  [8, 10], // FDDI
  [0x80000001, 101], // an IPv4 tunnel
  [0x80000002, 101], // an IPv6 tunnel
  [0x80000005, 226], // ipnet: loopback and zones
  [0x80000006, 101], // a 6to4 tunnel
]);
const PRIVATE_LINK_TYPE = 147;

class SnoopReader extends TimedRecordReader {
  protected override headerBytes = RECORD_HEADER_BYTES;
  private dropped = 0;

  protected isFileHeader(at: number): boolean {
    return hasSignature(this.window.bytes, SIGNATURE, at);
  }

  protected readFileHeader(): boolean {
    const { window } = this;
    if (!window.has(FILE_HEADER_BYTES)) return false;
    const link = window.view.getUint32(window.at + 12);
    if (!LINK_TYPES.has(link))
      this.report.warn('skipped', `${this.name} is of snoop's link type ${link}, which is not decoded.`);
    this.packet.linkType = LINK_TYPES.get(link) ?? PRIVATE_LINK_TYPE;
    this.dropped = 0;
    this.report.addDropped(0);
    window.at += FILE_HEADER_BYTES;
    return true;
  }

  protected secondsAt(at: number): number {
    return this.window.view.getUint32(at + 16);
  }

  protected ordinaryLength(at: number): number {
    const { view } = this.window;
    const wire = view.getUint32(at);
    const captured = view.getUint32(at + 4);
    const length = view.getUint32(at + 8);
    const padding = length - RECORD_HEADER_BYTES - captured;
    const fits = captured > 0 && captured <= wire && wire <= USUAL_PACKET_BYTES;
    return fits && padding >= 0 && padding <= USUAL_PADDING && view.getUint32(at + 20) < 1e6 ? length : 0;
  }

  protected possibleLength(at: number): number {
    const { view } = this.window;
    const length = view.getUint32(at + 8);
    const bounded = Math.max(length, view.getUint32(at)) <= CAPTURE_LIMITS.recordBytes;
    return bounded && length >= RECORD_HEADER_BYTES + view.getUint32(at + 4) ? length : 0;
  }

  protected take(at: number): void {
    const { packet } = this;
    const { view } = this.window;
    const captured = view.getInt32(at + 4);
    packet.start = at + RECORD_HEADER_BYTES;
    packet.end = packet.start + captured;
    packet.wireLength = Math.max(view.getInt32(at), captured);
    this.stamp(view.getUint32(at + 16), view.getUint32(at + 20), 1e6);
    const dropped = view.getUint32(at + 12);
    if (dropped !== this.dropped) {
      this.report.addDropped(dropped - this.dropped);
      this.dropped = dropped;
    }
  }
}

export const snoop: Format = {
  name: 'snoop',
  matches: (head) => hasSignature(head, SIGNATURE),
  Reader: SnoopReader,
};
