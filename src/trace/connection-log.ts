import { type Chunk, otherSide, type Side, type Socket, SocketEvent, type SocketObserver, TCP } from '../net';
import { Seen, Transport } from './layouts';
import type { TraceTables } from './tables';

type Moment = Pick<Chunk, 'frame' | 'time'>;

/** Enough for a first record of a megabyte, and a bound for traffic that never turns out to be RPC. */
const MOST_EARLY_GAPS = 256;

/** Keeps the table of connections, and the log of trouble on their sockets. */
export class ConnectionLog implements SocketObserver {
  /** Gaps on sockets that have yet to show whether they carry RPC. */
  private readonly earlyGaps = new Map<Socket, { sender: Side; moment: Moment; bytes: number }[]>();

  constructor(private readonly trace: TraceTables) {}

  host(socket: Socket, side: Side): number {
    if (socket.hosts[side] === 0) {
      const address = side === 0 ? socket.address0 : socket.address1;
      socket.hosts[side] = socket.ipv6 ? address : this.trace.hosts.ofIpv4(address);
    }
    return socket.hosts[side];
  }

  connection(socket: Socket, caller: Side): number {
    const known = socket.connections[caller];
    return known >= 0 ? known : (socket.connections[caller] = this.add(socket, caller));
  }

  event(socket: Socket, sender: Side, event: SocketEvent, { frame, time }: Moment, bytes: number): void {
    if (!socket.carriesRpc) {
      if (event !== SocketEvent.Gap) return;
      const gaps = this.earlyGaps.get(socket) ?? [];
      if (gaps.length < MOST_EARLY_GAPS) gaps.push({ sender, moment: { frame, time }, bytes });
      this.earlyGaps.set(socket, gaps);
      return;
    }
    const { health, socketEvents } = this.trace;
    if (event === SocketEvent.Gap) {
      health.gaps++;
      health.bytesMissed += bytes;
    } else if (event === SocketEvent.Resend) health.resentSegments++;
    else if (event === SocketEvent.OutOfStep) health.bytesSkipped += bytes;
    else if (event === SocketEvent.FragmentsMissing) health.incompleteDatagrams++;

    const entry = socketEvents.append();
    const { columns } = socketEvents;
    columns.socket[entry] = socket.id;
    columns.event[entry] = event;
    columns.sender[entry] = this.host(socket, sender);
    columns.senderPort[entry] = socket.port(sender);
    columns.frame[entry] = frame;
    columns.time[entry] = time;
    columns.bytes[entry] = Math.min(bytes, 0xffffffff);
  }

  retire(socket: Socket): void {
    this.earlyGaps.delete(socket);
    for (const caller of [0, 1] as const) {
      const connection = socket.connections[caller];
      if (connection < 0) continue;
      const heard = (side: Side, seen: number): number => (socket.heard & (1 << side) ? seen : 0);
      this.trace.connections.columns.seen[connection] |=
        heard(caller, Seen.FromClient) |
        heard(otherSide(caller), Seen.FromServer) |
        (socket.handshake ? Seen.Handshake : 0);
    }
  }

  private add(socket: Socket, caller: Side): number {
    const connection = this.trace.connections.append();
    const { columns } = this.trace.connections;
    columns.client[connection] = this.host(socket, caller);
    columns.clientPort[connection] = socket.port(caller);
    columns.server[connection] = this.host(socket, otherSide(caller));
    columns.serverPort[connection] = socket.port(otherSide(caller));
    columns.transport[connection] = socket.protocol === TCP ? Transport.Tcp : Transport.Udp;
    columns.socket[connection] = socket.id;
    columns.vlan[connection] = socket.vlan;
    for (const gap of this.earlyGaps.get(socket) ?? [])
      this.event(socket, gap.sender, SocketEvent.Gap, gap.moment, gap.bytes);
    this.earlyGaps.delete(socket);
    return connection;
  }
}
