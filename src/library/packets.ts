import { viewOf } from '../xdr';
import type { ByteStream } from '../capture';
import { ByteBuffer, type PacketWriter, pcapWriter } from '../output';

const ETHERNET = 1;
const QUEUED_PACKETS = 1024;

export interface Packet {
  /** From the link layer's header on. It is copied, so the buffer may be reused. */
  data: Uint8Array;
  /** Whole seconds since 1970, UTC. */
  seconds: number;
  nanoseconds?: number;
  /** Where `data` is only the start of the packet. */
  wireLength?: number;
  /** A LINKTYPE_ number, as pcap has them. */
  linkType?: number;
}

/** The argument of pcap-parser's `packet` event. */
export interface PcapParserPacket {
  header: { timestampSeconds: number; timestampMicroseconds: number; originalLength: number };
  data: Uint8Array;
}

/** What pcap-parser's `parse()` returns. */
export interface PcapParser {
  on(event: string, listener: (value: never) => void): unknown;
  stream?: { pause(): unknown; resume(): unknown };
}

export type Packets =
  Iterable<Packet | PcapParserPacket> | AsyncIterable<Packet | PcapParserPacket> | PcapParser;

function normalized(packet: Packet | PcapParserPacket): Packet {
  if (!('header' in packet)) return packet;
  const { timestampSeconds, timestampMicroseconds, originalLength } = packet.header;
  return {
    data: packet.data,
    seconds: timestampSeconds,
    nanoseconds: timestampMicroseconds * 1000,
    wireLength: originalLength,
  };
}

/** Listens at once, so that no event is missed, and holds the parser back while its packets are not taken. */
function packetsOf(parser: PcapParser): AsyncIterable<Packet> {
  const queue: Packet[] = [];
  let linkType: number | undefined;
  let ending: { error?: unknown } | null = null;
  let wake = (): void => {};
  const end = (how: { error?: unknown }): void => {
    ending ??= how;
    wake();
  };
  parser.on(
    'globalHeader',
    (header: { linkLayerType: number }) => (linkType = header.linkLayerType & 0xffff),
  );
  parser.on('packet', (packet: PcapParserPacket) => {
    if (queue.push({ ...normalized(packet), linkType }) >= QUEUED_PACKETS) parser.stream?.pause();
    wake();
  });
  parser.on('error', (error: unknown) => end({ error }));
  parser.on('end', () => end({}));

  return (async function* () {
    while (queue.length > 0 || !ending) {
      if (queue.length === 0) {
        parser.stream?.resume();
        await new Promise<void>((resolve) => (wake = resolve));
      }
      yield* queue.splice(0);
    }
    if ('error' in ending) throw (ending as { error: unknown }).error;
  })();
}

const isUint32 = (value: number): boolean => value >>> 0 === value;

/** Packets as the bytes of a pcap file, which can be stored and read again for detail like any other. */
export function packetStream(packets: Packets, usualLinkType = ETHERNET): ByteStream {
  const iterable =
    Symbol.asyncIterator in packets || Symbol.iterator in packets ? packets : packetsOf(packets);

  async function* chunks(): AsyncGenerator<Uint8Array> {
    const out = new ByteBuffer();
    let current = usualLinkType;
    let write: PacketWriter = pcapWriter(out, current, true, 0);
    for await (const packet of iterable) {
      const {
        data,
        seconds,
        nanoseconds = 0,
        wireLength = data?.length,
        linkType = usualLinkType,
      } = normalized(packet);
      if (!ArrayBuffer.isView(data) || ![seconds, nanoseconds, wireLength, linkType].every(isUint32))
        throw new TypeError(
          'A packet needs `data` as a Uint8Array, and its time and lengths as whole numbers.',
        );
      // Our reader takes a new file header between two records.
      if (linkType !== current) write = pcapWriter(out, (current = linkType), true, 0);
      const place = { bytes: data, view: viewOf(data), start: 0, end: data.length, frame: 0, base: 0 };
      write({ ...place, seconds, nanoseconds, wireLength, linkType });
      if (out.isFull) yield out.take();
    }
    yield out.take();
  }
  return { name: 'packets', chunks: chunks() };
}
