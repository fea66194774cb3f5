import type { Chunk } from '../net/chunk';
import { SocketEvent } from '../net/events';
import { otherSide, type Side, type Socket, type SocketObserver, TCP } from '../net/socket';
import { Seen, Transport } from './layouts';
import type { TraceTables } from './tables';

/** Keeps the table of connections, and the log of trouble on their sockets. */
export class ConnectionLog implements SocketObserver {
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

  event(socket: Socket, sender: Side, event: SocketEvent, chunk: Chunk, bytes: number): void {
    if (!socket.carriesRpc) return;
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
    columns.frame[entry] = chunk.frame;
    columns.time[entry] = chunk.time;
    columns.bytes[entry] = Math.min(bytes, 0xffffffff);
  }

  retire(socket: Socket): void {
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
    return connection;
  }
}
