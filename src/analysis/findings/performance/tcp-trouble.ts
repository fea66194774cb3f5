import { firstFrom } from '../../../base/sorting';
import { SocketEvent } from '../../../net/events';
import { Flag, Seen } from '../../../trace/layouts';
import { mayHaveMissedReply } from '../survey/blind-spots';
import { groupBy, indexesWhere, lastOf } from '../survey/groups';
import type { Survey } from '../survey/survey';

const TROUBLE: readonly number[] = [SocketEvent.Resend, SocketEvent.ZeroWindow, SocketEvent.Reset];

/** The resends, zero windows and resets of each socket. */
class TcpTrouble {
  /** Entries of `socketEvents`. */
  readonly events: number[];
  /** Rising frames, by socket and then by kind of event. */
  private readonly frames = new Map<number, Uint32Array[]>();

  constructor(private readonly survey: Survey) {
    const { socketEvents } = survey.trace;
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
    const { survey } = this;
    const byKind = this.frames.get(survey.socket(row));
    if (!byKind || !survey.has(row, Flag.Call)) return false;
    if (!survey.has(row, Flag.Reply))
      return kinds.includes(SocketEvent.Reset) && this.wasCutOff(row, byKind[SocketEvent.Reset]);
    for (const kind of kinds) {
      const frames = byKind[kind];
      if (frames && frames[firstFrom(frames, survey.is.callFrame[row])] <= survey.is.replyFrame[row])
        return true;
    }
    return false;
  }

  /** The call never got its reply, since a reset came first. */
  private wasCutOff(row: number, resets: Uint32Array | undefined): boolean {
    const { survey } = this;
    if (!resets || lastOf(resets) < survey.is.callFrame[row] || survey.kind(row).oneWay) return false;
    const seen = survey.trace.connections.columns.seen[survey.is.connection[row]];
    return (seen & Seen.FromServer) !== 0 && !mayHaveMissedReply(survey, row);
  }
}

export function tcpTrouble(survey: Survey): TcpTrouble {
  return new TcpTrouble(survey);
}
