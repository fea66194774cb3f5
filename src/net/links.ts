import type { Chunk } from './chunk';
import type { Route } from './socket';

// Each function here steps a chunk over one header and returns the EtherType of what follows.

export const IPV4 = 0x0800;
export const IPV6 = 0x86dd;
export const ETHERNET = 0x6558;
/** Not EtherTypes: the header was cut short, is 802.2 without SNAP, or is of a link that we do not read. */
export const CUT_SHORT = -1;
export const PLAIN_LLC = -2;
export const UNKNOWN_LINK = -3;

const LARGEST_802_3_LENGTH = 1500;
const VLAN_TYPES = [0x8100, 0x88a8, 0x9100];
const MPLS = 0x8847;
const PPPOE = 0x8864;
const ERSPAN_1_OR_2 = 0x88be;
const ERSPAN_3 = 0x22eb;
const VXLAN_PORTS = [4789, 8472];
const GENEVE_PORT = 6081;

/** Steps over `length` bytes, taking the EtherType from `typeAt` within them. */
function typed(chunk: Chunk, length: number, typeAt: number): number {
  if (chunk.end - chunk.start < length) return CUT_SHORT;
  const type = chunk.view.getUint16(chunk.start + typeAt);
  chunk.start += length;
  return type;
}

function skipped(chunk: Chunk, length: number, type: number): number {
  if (chunk.end - chunk.start < length) return CUT_SHORT;
  chunk.start += length;
  return type;
}

/** Steps over `length` bytes to an IP header, which says its own version. */
function rawIp(chunk: Chunk, length: number): number {
  if (chunk.end - chunk.start <= length) return CUT_SHORT;
  chunk.start += length;
  return chunk.bytes[chunk.start] >> 4 === 6 ? IPV6 : IPV4;
}

/** 802.2 with SNAP, after `length` bytes. */
function snap(chunk: Chunk, length: number): number {
  if (chunk.end - chunk.start < length + 8) return CUT_SHORT;
  return chunk.view.getUint16(chunk.start + length) === 0xaaaa
    ? typed(chunk, length + 8, length + 6)
    : PLAIN_LLC;
}

/** macOS puts this before each packet of `tcpdump -i any`: its length, a record type and the real link type. */
function pktap(chunk: Chunk): number {
  if (chunk.end - chunk.start < 12) return CUT_SHORT;
  const length = chunk.view.getUint32(chunk.start, true);
  const inner = chunk.view.getUint32(chunk.start + 8, true);
  if (length < 12 || length > chunk.end - chunk.start) return CUT_SHORT;
  chunk.start += length;
  return inner === 149 || inner === 258 ? UNKNOWN_LINK : linkHeader(chunk, inner);
}

/** By LINKTYPE_ number. */
export function linkHeader(chunk: Chunk, linkType: number): number {
  switch (linkType) {
    case 1:
      return typed(chunk, 14, 12);
    case 113: // Linux cooked
      return typed(chunk, 16, 14);
    case 276: // Linux cooked v2
      return typed(chunk, 20, 0);
    case 0: // BSD loopback, whose address family differs from system to system
    case 108:
      return rawIp(chunk, 4);
    case 12: // raw IP
    case 14:
    case 101:
    case 228:
    case 229:
      return rawIp(chunk, 0);
    case 10: // FDDI
      return snap(chunk, 13);
    case 226: // Solaris ipnet
      return rawIp(chunk, 24);
    case 242: // IP over InfiniBand
      return typed(chunk, 44, 40);
    case 149:
    case 258:
      return pktap(chunk);
    default:
      return UNKNOWN_LINK;
  }
}

/** Steps over one header that stands between a link and IP. Returns `type` itself, and does not move, if it is none. */
export function shim(chunk: Chunk, type: number, route: Route): number {
  if (type < 0) return type;
  if (type <= LARGEST_802_3_LENGTH) return snap(chunk, 0);
  if (type === ETHERNET) return typed(chunk, 14, 12);
  if (type === PPPOE) return rawIp(chunk, 8);
  if (type !== MPLS && !VLAN_TYPES.includes(type)) return type;
  if (chunk.end - chunk.start < 4) return CUT_SHORT;
  if (type === MPLS) return chunk.bytes[chunk.start + 2] & 1 ? rawIp(chunk, 4) : skipped(chunk, 4, MPLS);
  route.vlan = (chunk.view.getUint16(chunk.start) & 0xfff) + 1;
  return typed(chunk, 4, 2);
}

/** GRE (RFC 2784, RFC 2890), and the ERSPAN header inside it. */
export function gre(chunk: Chunk): number {
  if (chunk.end - chunk.start < 4) return CUT_SHORT;
  const flags = chunk.bytes[chunk.start];
  const hasSequence = (flags & 0x10) !== 0;
  const type = typed(chunk, 4 + (flags & 0x80 ? 4 : 0) + (flags & 0x20 ? 4 : 0) + (hasSequence ? 4 : 0), 2);
  if (type === ERSPAN_1_OR_2) return skipped(chunk, hasSequence ? 8 : 0, ETHERNET);
  if (type !== ERSPAN_3) return type;
  if (chunk.end - chunk.start < 12) return CUT_SHORT;
  return skipped(chunk, chunk.bytes[chunk.start + 11] & 1 ? 20 : 12, ETHERNET);
}

/** VXLAN or Geneve, from the UDP header on. Returns 0, and does not move, for any other datagram. */
export function udpTunnel(chunk: Chunk): number {
  const { view, bytes, start } = chunk;
  const port = view.getUint16(start + 2);
  if ((port !== GENEVE_PORT && !VXLAN_PORTS.includes(port)) || chunk.end - start < 20) return 0;
  // RPC may use these ports too. Its second word is 1 in a reply, and 0 before a version of 2 in a call.
  if (bytes[start + 15] !== 0 || (view.getUint32(start + 12) === 0 && view.getUint32(start + 16) === 2))
    return 0;
  const flags = bytes[start + 8];
  if (port === GENEVE_PORT) return flags >> 6 === 0 ? typed(chunk, 16 + (flags & 0x3f) * 4, 10) : 0;
  return flags & 0x08 ? skipped(chunk, 16, ETHERNET) : 0;
}
