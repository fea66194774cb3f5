import { mix } from '../base';
import type { Buffers } from './buffers';
import { Chunk } from './chunk';
import type { DuplicateFilter } from './duplicates';
import { SocketEvent } from './events';
import type { OtherTraffic } from './other-traffic';
import { otherSide, type Route, type Side, TCP, type TransportSink, UDP } from './socket';
import { type FollowedSocket, SocketTable } from './socket-table';
import { TcpStream } from './tcp-stream';

const FIN = 0x01;
const SYN = 0x02;
const RST = 0x04;
const ACK = 0x10;
/** Up to the window, which is all that we read. */
const TCP_FIELDS = 16;
const TCP_HEADER = 20;
export const UDP_HEADER = 8;
const SAMPLE_BYTES = 256;
const SWEEP_EVERY_PACKETS = 1024;

/** Turns TCP segments into ordered streams, and hands on UDP datagrams. */
export class Transports {
  private readonly sockets: SocketTable;
  /** Streams with a hole. They are swept now and then, so that one that falls silent is not left waiting. */
  private readonly waiting = new Set<TcpStream>();
  private nextSweep = 0;
  /** The frame and time of the latest packet, to date what is found when a socket ends. */
  private readonly now = new Chunk();

  constructor(
    private readonly sink: TransportSink,
    private readonly buffers: Buffers,
    private readonly duplicates: DuplicateFilter,
    private readonly other: OtherTraffic,
  ) {
    this.sockets = new SocketTable(buffers.limits.sockets, (socket) => this.retire(socket));
  }

  /** `chunk` starts at the TCP header. */
  tcp(route: Route, chunk: Chunk): void {
    const { view, start } = chunk;
    if (chunk.end - start < TCP_FIELDS) return this.other.add('TCP, cut short');
    const ports = view.getInt32(start);
    const sequence = view.getInt32(start + 4);
    const acknowledged = view.getInt32(start + 8);
    const control = view.getInt32(start + 12);
    const flags = (control >> 16) & 0xff;
    const headerLength = (control >>> 28) * 4;
    if (headerLength < TCP_HEADER || headerLength > chunk.length) return this.other.add('TCP, damaged');
    chunk.dropFront(headerLength);
    const { length } = chunk;
    let socket = this.sockets.lookUp(route, TCP, ports >>> 16, ports & 0xffff);
    // Bare acknowledgements and resets repeat by design, and only the IP identification tells those from copies.
    const canTell = length > 0 || route.id !== 0 || (flags & (SYN | FIN)) !== 0;
    const rest = mix(ports + length, control) ^ acknowledged;
    if (canTell && this.duplicates.isCopy(route, sequence, rest, chunk.time)) {
      socket.copies++;
      return;
    }
    if (flags & SYN) socket = this.synchronise(socket, route, ports, (sequence + 1) | 0);
    const { side } = this.sockets;
    this.count(socket, side, chunk);

    const peer = socket.streams[otherSide(side)];
    if (peer !== null && (flags & (ACK | RST)) === ACK) {
      peer.acknowledged = acknowledged;
      peer.isAcknowledged = true;
      if (peer.isWaiting) peer.expire(chunk.time);
    }
    const isWindowClosed = (control & 0xffff) === 0 && (flags & (SYN | FIN | RST)) === 0;
    if (peer !== null && peer.windowClosed !== isWindowClosed) {
      peer.windowClosed = isWindowClosed;
      if (isWindowClosed) this.sink.event(socket, side, SocketEvent.ZeroWindow, chunk, 0);
    }
    const first = flags & SYN ? (sequence + 1) | 0 : sequence;
    // What a reset carries is a diagnostic, and no part of the stream.
    if (length > 0 && (flags & RST) === 0) this.data(socket, side, first, chunk);
    if (flags & (FIN | RST)) this.close(socket, side, flags, (first + length) | 0);
    if (this.now.frame >= this.nextSweep) this.sweep();
  }

  /** `chunk` starts at the UDP header, which the caller has checked is there. */
  udp(route: Route, chunk: Chunk, lacksFragments: boolean): void {
    const { view, start } = chunk;
    const ports = view.getInt32(start);
    const declared = view.getUint16(start + 4);
    if (declared >= UDP_HEADER) {
      chunk.end = Math.min(chunk.end, start + declared);
      chunk.missing = start + declared - chunk.end;
    }
    chunk.dropFront(UDP_HEADER);
    const firstWord = chunk.end - chunk.start >= 4 ? view.getInt32(chunk.start) : 0;
    const socket = this.sockets.lookUp(route, UDP, ports >>> 16, ports & 0xffff);
    const rest = mix(mix(ports, view.getInt32(start + 4)), sampleOf(chunk));
    if (!chunk.provenance && this.duplicates.isCopy(route, firstWord, rest, chunk.time)) {
      socket.copies++;
      return;
    }
    const { side } = this.sockets;
    this.count(socket, side, chunk);
    this.sink.datagram(socket, side, chunk);
    if (lacksFragments) this.sink.event(socket, side, SocketEvent.FragmentsMissing, chunk, chunk.missing);
  }

  finish(): void {
    for (const socket of this.sockets.all()) this.retire(socket);
  }

  private count(socket: FollowedSocket, side: Side, chunk: Chunk): void {
    socket.packets += chunk.provenance ? chunk.provenance.frames.length : 1;
    socket.heard |= 1 << side;
    socket.lastFrame = this.now.frame = chunk.frame;
    this.now.time = chunk.time;
  }

  /** A SYN starts its side's stream. If that side has another already, the ports are being used again. */
  private synchronise(socket: FollowedSocket, route: Route, ports: number, first: number): FollowedSocket {
    const stream = socket.streams[this.sockets.side];
    if (socket.closed || (stream !== null && stream.first !== first)) {
      this.sockets.remove(socket);
      socket = this.sockets.lookUp(route, TCP, ports >>> 16, ports & 0xffff);
    }
    const { side } = this.sockets;
    socket.streams[side] ??= new TcpStream(socket, side, first, true, this.sink, this.buffers);
    socket.handshake = true;
    return socket;
  }

  private data(socket: FollowedSocket, side: Side, sequence: number, chunk: Chunk): void {
    const stream = (socket.streams[side] ??= new TcpStream(
      socket,
      side,
      sequence,
      false,
      this.sink,
      this.buffers,
    ));
    stream.segment(sequence, chunk);
    socket.hasData = true;
    if (!stream.isWaiting) return;
    stream.expire(this.now.time);
    this.waiting.add(stream);
  }

  /** The socket lingers in the table: segments may still be resent, or be captured late. */
  private close(socket: FollowedSocket, side: Side, flags: number, sequence: number): void {
    const stream = socket.streams[side];
    if (stream !== null && (flags & RST) === 0) {
      stream.finished = true;
      stream.finish = sequence;
    }
    if (!socket.closed)
      this.sink.event(socket, side, flags & RST ? SocketEvent.Reset : SocketEvent.Closed, this.now, 0);
    socket.closed = true;
    const isOver = flags & RST || socket.streams.every((one) => one === null || one.finished);
    if (isOver && !socket.isLingering) this.sockets.linger(socket);
  }

  private sweep(): void {
    for (const stream of this.waiting) {
      stream.expire(this.now.time);
      if (!stream.isWaiting) this.waiting.delete(stream);
    }
    this.nextSweep = this.now.frame + Math.max(SWEEP_EVERY_PACKETS, this.waiting.size);
  }

  private retire(socket: FollowedSocket): void {
    for (const stream of socket.streams) stream?.end(this.now);
    if (socket.carriesRpc) this.duplicates.count += socket.copies;
    this.other.addSocket(socket);
    this.sink.retire(socket);
  }
}

/** With offloading the checksum says nothing of the payload, so its first words stand in for it. */
function sampleOf({ view, start, end }: Chunk): number {
  let hash = 0;
  for (let at = start; at + 4 <= Math.min(end, start + SAMPLE_BYTES); at += 4)
    hash = mix(hash, view.getInt32(at));
  return hash;
}
