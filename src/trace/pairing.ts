import { otherSide, type Side, type Socket, UDP } from '../net';
import type { ConnectionLog } from './connection-log';
import { Flag, Transport } from './layouts';
import { RecentCalls } from './recent-calls';
import type { Trace } from './trace';

/** No client waits this long before it resends, so a like call after a reply this old is a new one. */
const LONGEST_RESEND_NS = 180e9;
/** Clocks of merged captures can disagree by this much, and so put a reply before its call. */
const LONGEST_SKEW_NS = 5e9;

/** The rules for which exchange a message belongs to. Each returns a slot of `RecentCalls`, or -1. */
export class Pairing {
  constructor(
    private readonly trace: Trace,
    private readonly calls: RecentCalls,
    private readonly connections: ConnectionLog,
  ) {}

  /** The exchange of a reply: best on its own connection, then without a reply yet, then the newest. */
  forReply(socket: Socket, replier: Side, xid: number): number {
    const { calls } = this;
    const { columns } = this.trace.exchanges;
    const caller = otherSide(replier);
    const host = this.connections.host(socket, caller);
    const key = RecentCalls.keyOf(host, xid);
    let best = -1;
    let bestRank = 0;
    for (let slot = calls.first(key); slot >= 0; slot = calls.next(key, slot)) {
      const row = calls.row(slot);
      if ((columns.xid[row] | 0) !== xid) continue;
      const isOpen = (columns.flags[row] & Flag.Reply) === 0;
      let rank = 0;
      const isOwn = calls.connection(slot) === socket.connections[caller];
      if (isOwn && isOpen) return slot;
      if (isOwn) rank = 3;
      else if (this.couldAnswer(socket, replier, calls.connection(slot)))
        rank = isOpen ? 2 : socket.protocol === UDP ? 1 : 0;
      if (rank > bestRank) {
        best = slot;
        bestRank = rank;
      }
    }
    return best;
  }

  /** An earlier transmission of this call, on any connection to the same service. */
  forResend(
    key: number,
    xid: number,
    connection: number,
    kind: number,
    digest: number,
    time: number,
  ): number {
    const { calls } = this;
    const { columns } = this.trace.exchanges;
    const { client, server, serverPort, transport } = this.trace.connections.columns;
    const { program, version, procedure } = this.trace.kinds[kind];
    for (let slot = calls.first(key); slot >= 0; slot = calls.next(key, slot)) {
      const row = calls.row(slot);
      const before = calls.connection(slot);
      const earlier = this.trace.kinds[columns.kind[row]];
      if ((columns.xid[row] | 0) !== xid || (columns.flags[row] & Flag.Call) === 0) continue;
      if (earlier.program !== program || earlier.version !== version || earlier.procedure !== procedure)
        continue;
      if (client[before] !== client[connection] || server[before] !== server[connection]) continue;
      if (transport[before] !== transport[connection]) continue;
      // A restarted server may listen elsewhere, but then it has not answered.
      if (serverPort[before] !== serverPort[connection] && columns.flags[row] & Flag.Reply) continue;
      if (digest !== 0 && calls.digest(slot) !== 0 && digest !== calls.digest(slot)) continue;
      if (Math.abs(time - columns.time[row] - columns.latency[row]) > LONGEST_RESEND_NS) continue;
      return slot;
    }
    return -1;
  }

  /** A reply that was read before this call was. */
  forLateCall(key: number, xid: number, connection: number, time: number): number {
    const { calls } = this;
    const { columns } = this.trace.exchanges;
    for (let slot = calls.first(key); slot >= 0; slot = calls.next(key, slot)) {
      const row = calls.row(slot);
      const isAlone = (columns.xid[row] | 0) === xid && (columns.flags[row] & Flag.Call) === 0;
      if (isAlone && calls.connection(slot) === connection && time - columns.time[row] < LONGEST_SKEW_NS)
        return slot;
    }
    return -1;
  }

  /**
   * A UDP server may answer from another of its addresses or ports. A TCP reply needs the same endpoints, on
   * a socket that is new to us because the old one was forgotten or its ports were used again.
   */
  private couldAnswer(socket: Socket, replier: Side, connection: number): boolean {
    const { client, clientPort, server, serverPort, transport } = this.trace.connections.columns;
    const caller = otherSide(replier);
    if (
      client[connection] !== this.connections.host(socket, caller) ||
      clientPort[connection] !== socket.port(caller)
    )
      return false;
    if (transport[connection] === Transport.Udp) return socket.protocol === UDP;
    return (
      socket.protocol !== UDP &&
      server[connection] === this.connections.host(socket, replier) &&
      serverPort[connection] === socket.port(replier)
    );
  }
}
