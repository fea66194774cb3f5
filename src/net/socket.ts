import type { Chunk } from './chunk';
import type { SocketEvent } from './events';

export const TCP = 6;
export const UDP = 17;

/** Which end of a socket sent something. 0 is the end that was heard first. */
export type Side = 0 | 1;

export function otherSide(side: Side): Side {
  return (side ^ 1) as Side;
}

/** The IP header in force. An IPv4 address is its 32 bits; an IPv6 address is its number in the host table. */
export class Route {
  source = 0;
  destination = 0;
  ipv6 = false;
  /** IPv4's identification, or 0. */
  id = 0;
  /** The VLAN's number plus one, or 0 for none. */
  vlan = 0;
}

/** Two endpoints that talk over TCP or UDP. */
export class Socket {
  packets = 0;
  /** Packets that were captured twice, which `packets` leaves out. */
  copies = 0;
  hasData = false;
  /** A bit for each side that has sent a packet. */
  heard = 0;
  handshake = false;

  // Kept here for the layers above, which would otherwise need a look-up for every message.
  carriesRpc = false;
  carriesTls = false;
  /** The trace's connection on which each side is the caller, or -1. */
  readonly connections: [number, number] = [-1, -1];
  /** Each side's number in the host table, or 0 until it is needed. */
  readonly hosts: [number, number] = [0, 0];

  constructor(
    readonly id: number,
    readonly protocol: number,
    readonly ipv6: boolean,
    readonly vlan: number,
    readonly address0: number,
    readonly port0: number,
    readonly address1: number,
    readonly port1: number,
  ) {}

  port(side: Side): number {
    return side === 0 ? this.port0 : this.port1;
  }
}

/** Takes one direction of a TCP connection, in order. Holes arrive as chunks too. */
export interface StreamConsumer {
  /** It knows where the next record starts, so a hole that it has just been given hid none. */
  readonly isInStep: boolean;
  /** The consumer may change the chunk. Unless it is `owned`, it is gone after the call. */
  data(chunk: Chunk): void;
  end(): void;
}

export interface SocketObserver {
  event(socket: Socket, sender: Side, event: SocketEvent, chunk: Chunk, bytes: number): void;
  /** Nothing more will come from it. */
  retire(socket: Socket): void;
}

/** What the network layer hands its work to. */
export interface TransportSink extends SocketObserver {
  /** `atStart` says that the first chunk is the first that was sent. */
  openStream(socket: Socket, sender: Side, atStart: boolean): StreamConsumer;
  datagram(socket: Socket, sender: Side, chunk: Chunk): void;
}
