import { padded, viewOf } from '../../xdr';
import { addressText } from '../address';
import { CAPTURE_LIMITS } from '../limits';
import { Interface } from './pcapng-interface';
import { type Format, PacketReader, type Verdict } from './reader';

const Block = {
  Section: 0x0a0d0d0a,
  Interface: 1,
  ObsoletePacket: 2,
  SimplePacket: 3,
  Names: 4,
  Statistics: 5,
  Packet: 6,
} as const;
/** Journal entries and custom blocks. */
const NUMBERED_BY_WIRESHARK = new Set([9, 0xbad, 0x40000bad]);

const Option = { Resolution: 9, Offset: 14, PacketDrops: 4, InterfaceDrops: 5, SystemDrops: 7 } as const;
const ADDRESS_BYTES_BY_NAME_RECORD = [0, 4, 16];

const BYTE_ORDER_MARK = 0x1a2b3c4d;
/** The type, and the length before and after the body. */
const FRAMING_BYTES = 12;

class PcapngReader extends PacketReader {
  private littleEndian = true;
  private interfaces: Interface[] = [];
  private warnedOfPacket = false;

  next(): boolean {
    const { window } = this;
    for (;;) {
      if (this.lostAt >= 0 && !this.recover()) return false;
      const length = this.blockLength();
      if (length < 0 && !(window.ended && this.isFollowedByBlock())) return false;
      if (length <= 0) {
        this.lostAt = window.start + window.at++;
        continue;
      }
      const at = window.at;
      window.at = at + length;
      const type = window.view.getUint32(at, this.littleEndian);
      const end = at + length - 4;
      if (type === Block.Packet) {
        if (this.takePacket(at + 8, end, window.view.getUint32(at + 8, this.littleEndian))) return true;
      } else if (this.readOtherBlock(type, at + 8, end)) return true;
    }
  }

  /** Of the block at the window's position: 0 if there is none, and -1 if more bytes are needed. */
  private blockLength(): number {
    const { window } = this;
    if (!window.has(FRAMING_BYTES)) return -1;
    const { view, at } = window;
    let littleEndian = this.littleEndian;
    if (view.getUint32(at) === Block.Section) {
      littleEndian = view.getUint32(at + 8) !== BYTE_ORDER_MARK;
      if (view.getUint32(at + 8, littleEndian) !== BYTE_ORDER_MARK) return 0;
    }
    const stated = view.getUint32(at + 4, littleEndian);
    if (stated < FRAMING_BYTES || stated > CAPTURE_LIMITS.recordBytes) return 0;
    // Some writers leave the padding out of the length.
    const length = padded(stated);
    if (!window.has(length)) return -1;
    return view.getUint32(at + length - 4, littleEndian) === stated ? length : 0;
  }

  /** A block that reaches past the end of the file is cut off, unless its length is what is wrong. */
  private isFollowedByBlock(): boolean {
    const { window } = this;
    const at = window.at;
    let found = false;
    while (!found && ++window.at < window.end) found = this.judge() === 'record';
    window.at = at;
    return found;
  }

  protected judge(): Verdict {
    const { window } = this;
    if (!window.has(FRAMING_BYTES)) return 'more';
    const type = window.view.getUint32(window.at, this.littleEndian);
    if (type !== Block.Section && (type < Block.Interface || type > Block.Packet)) return 'garbage';
    const length = this.blockLength();
    if (length <= 0) return length < 0 ? 'more' : 'garbage';
    // Three small numbers in a row are common in packets, so the next block must be whole too.
    window.at += length;
    const following = this.blockLength();
    window.at -= length;
    if (following >= 0) return following > 0 ? 'record' : 'garbage';
    if (window.ended) return 'record';
    window.has(window.end - window.at + length);
    return 'more';
  }

  private takePacket(body: number, end: number, interfaceId: number): boolean {
    const { packet, littleEndian } = this;
    const { view } = this.window;
    const start = body + 20;
    if (start > end || interfaceId >= this.interfaces.length) return this.skipPacket();
    const captured = view.getInt32(body + 12, littleEndian);
    if (captured < 0 || captured > end - start) return this.skipPacket();
    const source = this.interfaces[interfaceId];
    const wire = view.getInt32(body + 16, littleEndian);
    packet.start = start;
    packet.end = start + captured;
    packet.wireLength = wire > captured && wire <= CAPTURE_LIMITS.recordBytes ? wire : captured;
    packet.linkType = source.linkType;
    source.stamp(packet, view.getUint32(body + 4, littleEndian), view.getUint32(body + 8, littleEndian));
    const options = start + padded(captured);
    if (options < end) {
      const drops = this.countOption(options, end, Option.PacketDrops);
      if (drops >= 0) this.countDrops(source, source.droppedByStatistics, source.droppedByPackets + drops);
    }
    return true;
  }

  /** A simple packet has no time, so it keeps that of the packet before it. */
  private takeSimplePacket(body: number, end: number): boolean {
    const { packet } = this;
    if (body + 4 > end || this.interfaces.length === 0) return this.skipPacket();
    const { linkType, snapLength } = this.interfaces[0];
    const wire = Math.min(this.window.view.getUint32(body, this.littleEndian), CAPTURE_LIMITS.recordBytes);
    packet.start = body + 4;
    packet.end = Math.min(end, packet.start + Math.min(wire, snapLength || wire));
    packet.wireLength = wire;
    packet.linkType = linkType;
    return true;
  }

  private skipPacket(): false {
    if (!this.warnedOfPacket) {
      const message = `${this.name} has packets with a wrong length or an undeclared interface, which were left out.`;
      this.report.warn('corrupt', message);
    }
    this.warnedOfPacket = true;
    this.report.otherFrames++;
    return false;
  }

  /** Returns true if the block is a packet. */
  private readOtherBlock(type: number, body: number, end: number): boolean {
    const { view } = this.window;
    switch (type) {
      case Block.SimplePacket:
        return this.takeSimplePacket(body, end);
      case Block.ObsoletePacket:
        return this.takePacket(body, end, view.getUint16(body, this.littleEndian));
      case Block.Section:
        this.littleEndian = view.getUint32(body) !== BYTE_ORDER_MARK;
        this.interfaces = [];
        break;
      case Block.Interface:
        if (body + 8 <= end) this.readInterface(body, end);
        break;
      case Block.Names:
        this.readNames(body, end);
        break;
      case Block.Statistics:
        this.readStatistics(body, end);
        break;
      default:
        if (NUMBERED_BY_WIRESHARK.has(type)) this.report.otherFrames++;
    }
    return false;
  }

  private readInterface(body: number, end: number): void {
    if (this.interfaces.length >= CAPTURE_LIMITS.interfaces) return;
    const { view } = this.window;
    const { littleEndian } = this;
    const added = new Interface(view.getUint16(body, littleEndian), view.getUint32(body + 4, littleEndian));
    const resolution = this.findOption(body + 8, end, Option.Resolution, 1);
    if (resolution >= 0) added.setResolution(view.getUint8(resolution));
    const offset = this.findOption(body + 8, end, Option.Offset, 8);
    if (offset >= 0) added.offsetSeconds = Number(view.getBigInt64(offset, littleEndian));
    this.interfaces.push(added);
    this.report.declareSnapLength(added.snapLength);
  }

  private readStatistics(body: number, end: number): void {
    const source = this.interfaces.at(this.window.view.getUint32(body, this.littleEndian));
    const counts = [Option.InterfaceDrops, Option.SystemDrops]
      .map((code) => this.countOption(body + 12, end, code))
      .filter((count) => count >= 0);
    if (source && counts.length > 0)
      this.countDrops(source, counts[0] + (counts[1] ?? 0), source.droppedByPackets);
  }

  /** Both counts tell of the same drops, so the larger stands. */
  private countDrops(source: Interface, byStatistics: number, byPackets: number): void {
    const before = Math.max(source.droppedByStatistics, source.droppedByPackets);
    source.droppedByStatistics = byStatistics;
    source.droppedByPackets = byPackets;
    this.report.addDropped(Math.max(byStatistics, byPackets) - before);
  }

  private readNames(body: number, end: number): void {
    const { view, bytes } = this.window;
    for (let at = body; at + 4 <= end;) {
      const type = view.getUint16(at, this.littleEndian);
      const length = view.getUint16(at + 2, this.littleEndian);
      const value = at + 4;
      if (type === 0 || value + length > end) return;
      const addressBytes = ADDRESS_BYTES_BY_NAME_RECORD[type];
      if (addressBytes && length > addressBytes) {
        const names = new TextDecoder().decode(bytes.subarray(value + addressBytes, value + length));
        const [name] = names.split('\0', 1);
        if (name) this.report.nameHost(addressText(bytes.subarray(value, value + addressBytes)), name);
      }
      at = value + padded(length);
    }
  }

  /** Where the value of an option of that length starts, or -1. */
  private findOption(at: number, end: number, code: number, length: number): number {
    const { view } = this.window;
    while (at + 4 + length <= end) {
      const found = view.getUint16(at, this.littleEndian);
      const foundLength = view.getUint16(at + 2, this.littleEndian);
      if (found === 0) break;
      if (found === code && foundLength === length) return at + 4;
      at += 4 + padded(foundLength);
    }
    return -1;
  }

  /** The value of a 64-bit counter, or -1 if it is absent or, as all ones, unknown. */
  private countOption(options: number, end: number, code: number): number {
    const at = this.findOption(options, end, code, 8);
    if (at < 0) return -1;
    const { view } = this.window;
    const high = view.getInt32(this.littleEndian ? at + 4 : at, this.littleEndian);
    const low = view.getUint32(this.littleEndian ? at : at + 4, this.littleEndian);
    return high < 0 ? -1 : high * 2 ** 32 + low;
  }
}

export const pcapng: Format = {
  name: 'pcapng',
  matches(head) {
    if (head.length < FRAMING_BYTES) return false;
    const view = viewOf(head);
    const marks = [view.getUint32(8), view.getUint32(8, true)];
    return view.getUint32(0) === Block.Section && marks.includes(BYTE_ORDER_MARK);
  },
  Reader: PcapngReader,
};
