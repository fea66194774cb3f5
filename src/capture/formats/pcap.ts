import { viewOf } from '../../xdr';
import { CAPTURE_LIMITS } from '../limits';
import type { Format } from './reader';
import { TimedRecordReader, USUAL_PACKET_BYTES } from './timed-records';

const FILE_HEADER_BYTES = 24;

interface Variant {
  ticksPerSecond: number;
  headerBytes: number;
}

const VARIANTS = new Map<number, Variant>([
  [0xa1b2c3d4, { ticksPerSecond: 1e6, headerBytes: 16 }],
  [0xa1b23c4d, { ticksPerSecond: 1e9, headerBytes: 16 }],
  // The "modified" pcap of old Linux distributions and of some routers.
  [0xa1b2cd34, { ticksPerSecond: 1e6, headerBytes: 24 }],
]);

function variantAt(view: DataView, at: number): Variant | undefined {
  return VARIANTS.get(view.getUint32(at)) ?? VARIANTS.get(view.getUint32(at, true));
}

class PcapReader extends TimedRecordReader {
  protected override headerBytes = 16;
  private littleEndian = true;
  private ticksPerSecond = 1e6;

  protected isFileHeader(at: number): boolean {
    return variantAt(this.window.view, at) !== undefined;
  }

  protected readFileHeader(): boolean {
    const { window } = this;
    if (!window.has(FILE_HEADER_BYTES)) return false;
    const { view, at } = window;
    const variant = variantAt(view, at)!;
    this.littleEndian = !VARIANTS.has(view.getUint32(at));
    this.headerBytes = variant.headerBytes;
    this.ticksPerSecond = variant.ticksPerSecond;
    this.report.declareSnapLength(view.getUint32(at + 16, this.littleEndian));
    // The upper half tells the length of the frame check sequence.
    this.packet.linkType = view.getUint32(at + 20, this.littleEndian) & 0xffff;
    window.at += FILE_HEADER_BYTES;
    return true;
  }

  protected secondsAt(at: number): number {
    return this.window.view.getUint32(at, this.littleEndian);
  }

  protected ordinaryLength(at: number): number {
    const { view } = this.window;
    const fraction = view.getUint32(at + 4, this.littleEndian);
    const captured = view.getUint32(at + 8, this.littleEndian);
    const wire = view.getUint32(at + 12, this.littleEndian);
    const ordinary =
      captured > 0 && captured <= wire && wire <= USUAL_PACKET_BYTES && fraction < this.ticksPerSecond;
    return ordinary ? this.headerBytes + captured : 0;
  }

  protected possibleLength(at: number): number {
    const { view } = this.window;
    const captured = view.getUint32(at + 8, this.littleEndian);
    const wire = view.getUint32(at + 12, this.littleEndian);
    // A run of zeros, as a crash leaves in a file, is not a run of empty packets.
    const blank = captured === 0 && wire === 0 && this.secondsAt(at) === 0;
    return blank || Math.max(captured, wire) > CAPTURE_LIMITS.recordBytes ? 0 : this.headerBytes + captured;
  }

  protected take(at: number): void {
    const { packet, littleEndian } = this;
    const { view } = this.window;
    const captured = view.getInt32(at + 8, littleEndian);
    const wire = view.getInt32(at + 12, littleEndian);
    packet.start = at + this.headerBytes;
    packet.end = packet.start + captured;
    packet.wireLength = wire > captured ? wire : captured;
    this.stamp(view.getUint32(at, littleEndian), view.getUint32(at + 4, littleEndian), this.ticksPerSecond);
  }
}

export const pcap: Format = {
  name: 'pcap',
  matches: (head) => head.length >= 4 && variantAt(viewOf(head), 0) !== undefined,
  Reader: PcapReader,
};
