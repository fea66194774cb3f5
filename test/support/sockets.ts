// The two ends of a TCP or UDP conversation, as `Scenario` drives them.
import { TcpFlag, tcpFrame, udpFrames, type Endpoint } from './packets';
import { record } from './rpc-messages';

export type Side = 'client' | 'server';

export interface Wire {
  emit(frame: Uint8Array): void;
  wait(milliseconds: number): void;
}

export interface Delivery {
  /** The capture misses the message's packets: all of them, or those at these positions. */
  lost?: boolean | number[];
  /** The network drops the message once, and TCP sends it again after this many milliseconds. */
  resentAfter?: number;
}

export interface SocketOptions {
  transport?: 'tcp' | 'udp';
  /** TCP's largest segment, and the MTU that UDP is fragmented by. */
  mss?: number;
  mtu?: number;
  /** False starts the capture in mid-connection. */
  handshake?: boolean;
  /** The capture holds only what this side sends. */
  onlyFrom?: Side;
}

export function otherSide(side: Side): Side {
  return side === 'client' ? 'server' : 'client';
}

export class Socket {
  private readonly next = { client: 1_000, server: 5_000_000 };
  private readonly ipId = { client: 0, server: 0 };

  constructor(
    private readonly wire: Wire,
    readonly ends: Record<Side, Endpoint>,
    private readonly options: SocketOptions,
  ) {
    if (options.transport !== 'udp' && options.handshake !== false) this.open();
  }

  send(from: Side, message: Uint8Array, { lost, resentAfter }: Delivery = {}): void {
    const first = this.next[from];
    this.frames(from, message).forEach((frame, at) => {
      if (!(lost === true || (lost && lost.includes(at)))) this.emit(from, frame);
    });
    if (resentAfter === undefined) return;
    this.wire.wait(resentAfter);
    this.next[from] = first;
    this.send(from, message);
  }

  /** A bare ACK; a window of 0 says that `from` can take no more. */
  acknowledge(from: Side, window?: number): void {
    this.emit(from, this.segment(from, TcpFlag.Ack, undefined, window));
  }

  reset(from: Side): void {
    this.emit(from, this.segment(from, TcpFlag.Reset | TcpFlag.Ack));
  }

  close(from: Side = 'client'): void {
    this.control(from, TcpFlag.Fin | TcpFlag.Ack);
    this.control(otherSide(from), TcpFlag.Fin | TcpFlag.Ack);
    this.acknowledge(from);
  }

  /** A new connection between the same hosts. The Linux client keeps its port, so that is the default. */
  reopen(clientPort = this.ends.client.port): void {
    this.ends.client = { address: this.ends.client.address, port: clientPort };
    this.next.client += 0x10000000;
    this.next.server += 0x20000000;
    this.open();
  }

  private open(): void {
    this.control('client', TcpFlag.Syn);
    this.control('server', TcpFlag.Syn | TcpFlag.Ack);
    this.acknowledge('client');
  }

  /** SYN and FIN each take up one sequence number. */
  private control(from: Side, flags: number): void {
    this.emit(from, this.segment(from, flags));
    this.next[from]++;
  }

  private frames(from: Side, message: Uint8Array): Uint8Array[] {
    const { transport, mtu, mss = 1448 } = this.options;
    if (transport === 'udp')
      return udpFrames(this.ends[from], this.ends[otherSide(from)], message, { id: ++this.ipId[from], mtu });
    const bytes = record(message);
    const frames = [];
    for (let at = 0; at < bytes.length; at += mss) {
      const flags = at + mss < bytes.length ? TcpFlag.Ack : TcpFlag.Ack | TcpFlag.Push;
      frames.push(this.segment(from, flags, bytes.length > mss ? bytes.subarray(at, at + mss) : bytes));
    }
    return frames;
  }

  private segment(from: Side, flags: number, payload?: Uint8Array, window?: number): Uint8Array {
    const to = otherSide(from);
    const acknowledged = flags & TcpFlag.Ack ? this.next[to] : 0;
    const fields = { sequence: this.next[from], acknowledged, flags, window };
    this.next[from] += payload?.length ?? 0;
    return tcpFrame(this.ends[from], this.ends[to], fields, payload, ++this.ipId[from]);
  }

  private emit(from: Side, frame: Uint8Array): void {
    if ((this.options.onlyFrom ?? from) === from) this.wire.emit(frame);
  }
}
