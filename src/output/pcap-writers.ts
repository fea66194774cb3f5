// Writers of the two capture formats that every tool opens. Both are little-endian.
import type { PacketView } from '../capture';
import type { ByteBuffer } from './byte-buffer';

export type PacketWriter = (packet: PacketView) => void;

const PCAP_MICROSECONDS = 0xa1b2c3d4;
const PCAP_NANOSECONDS = 0xa1b23c4d;
/** libpcap's largest, and what tcpdump writes. */
const USUAL_SNAP_LENGTH = 262_144;
const Block = { Section: 0x0a0d0d0a, Interface: 1, Packet: 6 };
const BYTE_ORDER_MARK = 0x1a2b3c4d;
/** The option `if_tsresol`: its code, a length of one, and nine decimal digits. */
const NANOSECOND_RESOLUTION = [9 | (1 << 16), 9];

function words(out: ByteBuffer, ...values: number[]): void {
  out.reserve(values.length * 4);
  for (const value of values) out.view.setUint32((out.length += 4) - 4, value, true);
}

export function pcapWriter(
  out: ByteBuffer,
  linkType: number,
  hasNanoseconds: boolean,
  longest: number,
): PacketWriter {
  const version = 2 | (4 << 16);
  const snapLength = Math.max(longest, USUAL_SNAP_LENGTH);
  words(out, hasNanoseconds ? PCAP_NANOSECONDS : PCAP_MICROSECONDS, version, 0, 0, snapLength, linkType);
  return ({ bytes, start, end, seconds, nanoseconds, wireLength }) => {
    words(out, seconds, hasNanoseconds ? nanoseconds : nanoseconds / 1000, end - start, wireLength);
    out.append(bytes.subarray(start, end));
  };
}

/** With an interface for each link type. */
export function pcapngWriter(out: ByteBuffer, linkTypes: number[]): PacketWriter {
  const [version, unknownLength] = [1, 0xffffffff];
  words(out, Block.Section, 28, BYTE_ORDER_MARK, version, unknownLength, unknownLength, 28);
  for (const linkType of linkTypes)
    words(out, Block.Interface, 32, linkType, 0, ...NANOSECOND_RESOLUTION, 0, 32);
  return ({ bytes, start, end, seconds, nanoseconds, wireLength, linkType }) => {
    const padding = new Uint8Array((start - end) & 3);
    const length = 32 + end - start + padding.length;
    const time = BigInt(Math.max(0, seconds)) * 1_000_000_000n + BigInt(nanoseconds);
    const [high, low] = [Number(time >> 32n), Number(time & 0xffffffffn)];
    words(out, Block.Packet, length, linkTypes.indexOf(linkType), high, low, end - start, wireLength);
    out.append(bytes.subarray(start, end));
    out.append(padding);
    words(out, length);
  };
}
