import { SocketEvent } from '../../../net/events';
import { Flag } from '../../../trace/layouts';
import { firstFrom, groupBy, indexesWhere } from '../survey/groups';
import type { Survey } from '../survey/survey';

const TROUBLE: number[] = [SocketEvent.Resend, SocketEvent.ZeroWindow, SocketEvent.Reset];

/** The resends, zero windows and resets of each socket. */
class TcpTrouble {
  /** Entries of `socketEvents`. */
  readonly events: number[];
  /** Rising frames, by socket. */
  private readonly frames = new Map<number, Uint32Array>();

  constructor(private readonly survey: Survey) {
    const { socketEvents } = survey.trace;
    const { event, socket, frame } = socketEvents.columns;
    this.events = indexesWhere(socketEvents.length, (at) => TROUBLE.includes(event[at]));
    for (const group of groupBy(this.events, (at) => socket[at]))
      this.frames.set(socket[group[0]], group.map((at) => frame[at]).sort());
  }

  touches(socket: number): boolean {
    return this.frames.has(socket);
  }

  /** There was trouble on the row's socket between its call and its reply. */
  met(row: number): boolean {
    const { survey } = this;
    const frames = this.frames.get(survey.socket(row));
    if (!frames || !survey.has(row, Flag.Call)) return false;
    return frames[firstFrom(frames, survey.is.callFrame[row])] <= survey.is.replyFrame[row];
  }
}

export function tcpTrouble(survey: Survey): TcpTrouble {
  return new TcpTrouble(survey);
}
