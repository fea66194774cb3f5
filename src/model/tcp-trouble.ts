import { cached, firstFrom, groupBy, indexesWhere, lastOf } from '../base';
import { SocketEvent } from '../net';
import { Flag, Seen } from '../trace';
import { mayHaveMissedReply } from './blind-spots';
import type { Model } from './model';

const TROUBLE: readonly number[] = [SocketEvent.Resend, SocketEvent.ZeroWindow, SocketEvent.Reset];

/** The resends, zero windows and resets of each socket. */
class TcpTrouble {
  /** Entries of `socketEvents`. */
  readonly events: number[];
  /** Rising frames, by socket and then by kind of event. */
  private readonly frames = new Map<number, Uint32Array[]>();

  constructor(private readonly model: Model) {
    const { socketEvents } = model.trace;
    const { event, socket, frame } = socketEvents.columns;
    this.events = indexesWhere(socketEvents.length, (at) => TROUBLE.includes(event[at]));
    for (const group of groupBy(
      this.events,
      (at) => socket[at],
      (at) => event[at],
    )) {
      const byKind = this.frames.get(socket[group[0]]) ?? [];
      byKind[event[group[0]]] = group.map((at) => frame[at]).sort();
      this.frames.set(socket[group[0]], byKind);
    }
  }

  touches(socket: number): boolean {
    return this.frames.has(socket);
  }

  /** There was trouble of these kinds on the row's socket between its call and its reply. */
  met(row: number, kinds = TROUBLE): boolean {
    const { model } = this;
    const byKind = this.frames.get(model.socket(row));
    if (!byKind || !model.has(row, Flag.Call)) return false;
    if (!model.has(row, Flag.Reply))
      return kinds.includes(SocketEvent.Reset) && this.wasCutOff(row, byKind[SocketEvent.Reset]);
    for (const kind of kinds) {
      const frames = byKind[kind];
      if (frames && frames[firstFrom(frames, model.columns.callFrame[row])] <= model.columns.replyFrame[row])
        return true;
    }
    return false;
  }

  /** The call never got its reply, since a reset came first. */
  private wasCutOff(row: number, resets: Uint32Array | undefined): boolean {
    const { model } = this;
    if (!resets || lastOf(resets) < model.columns.callFrame[row] || model.kind(row).oneWay) return false;
    const seen = model.trace.connections.columns.seen[model.columns.connection[row]];
    return (seen & Seen.FromServer) !== 0 && !mayHaveMissedReply(model, row);
  }
}

export const tcpTrouble = cached((model: Model): TcpTrouble => new TcpTrouble(model));
