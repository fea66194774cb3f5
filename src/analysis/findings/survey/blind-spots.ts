import { firstFrom } from '../../../base/sorting';
import { SocketEvent } from '../../../net/events';
import { Flag } from '../../../trace/layouts';
import { GAP_SHOWS_WITHIN } from '../thresholds';
import { INCOMPLETE, MALFORMED } from './census';
import type { Survey } from './survey';

const HOLES: number[] = [SocketEvent.Gap, SocketEvent.FragmentsMissing, SocketEvent.OutOfStep];

export function isHole(event: number): boolean {
  return HOLES.includes(event);
}

/** Each socket's first row, by which to tell whose it is. */
export function rowsBySocket(survey: Survey): Map<number, number> {
  const rows = new Map<number, number>();
  const { socket } = survey.trace.connections.columns;
  survey.census.firstRow.forEach((row, on) => {
    if (row >= 0 && !rows.has(socket[on])) rows.set(socket[on], row);
  });
  return rows;
}

/** By socket, the last frame at which the capture has a hole or shows a reply to a call that it missed. */
function lastHoles(survey: Survey): Map<number, number> {
  const { socketEvents } = survey.trace;
  const { socket, event, frame } = socketEvents.columns;
  const holes = new Map<number, number>();
  const note = (socket: number, frame: number): void =>
    void holes.set(socket, Math.max(frame, holes.get(socket) ?? 0));
  for (let at = 0; at < socketEvents.length; at++) if (isHole(event[at])) note(socket[at], frame[at]);
  for (const row of survey.census.unusual)
    if (!survey.has(row, Flag.Call)) note(survey.socket(row), survey.lastFrame(row));
  return holes;
}

export function mayHaveMissedReply(survey: Survey, row: number): boolean {
  const { dropped, gaps, incompleteDatagrams } = survey.trace.health;
  const frame = survey.firstFrame(row);
  if (dropped || (survey.shared(lastHoles).get(survey.socket(row)) ?? 0) >= frame) return true;
  // The end of a connection is lost without a trace, so a capture that loses packets must show it alive later.
  const isAliveLater =
    survey.is.retransmits[row] > 0 || survey.census.lastReplyFrame[survey.is.connection[row]] > frame;
  return gaps + incompleteDatagrams > 0 && !isAliveLater;
}

/** When each server may have done something that the capture does not show. */
class BlindSpots {
  /** Rising times, by host. */
  private readonly times = new Map<number, number[]>();

  constructor(private readonly survey: Survey) {
    const { socketEvents, retransmissions } = survey.trace;
    const { event, socket, time } = socketEvents.columns;
    for (let at = 0; at < socketEvents.length; at++)
      if (isHole(event[at])) this.add(survey.shared(rowsBySocket).get(socket[at]), time[at]);
    for (const row of survey.census.unusual) if (this.hidesChange(row)) this.add(row, survey.endTime(row));
    // A call that was sent twice may have run twice.
    for (const row of retransmissions.columns.row.subarray(0, retransmissions.length))
      if (this.canChangeNames(row)) this.add(row, survey.endTime(row));
    for (const times of this.times.values()) times.sort((a, b) => a - b);
  }

  /** The capture shows all that the row's server did from that row on, up to `last` or to the end. */
  isWhole(row: number, last?: number): boolean {
    const { survey } = this;
    if (survey.trace.health.dropped) return false;
    const times = this.times.get(survey.server(row)) ?? [];
    const next = times[firstFrom(times, survey.is.time[row])];
    return next === undefined || (last !== undefined && next > survey.endTime(last) + GAP_SHOWS_WITHIN);
  }

  private hidesChange(row: number): boolean {
    const { survey } = this;
    if (!survey.has(row, Flag.Call) || survey.has(row, Flag.Encrypted)) return true;
    if (survey.has(row, Flag.CallIncomplete) && !survey.has(row, Flag.Range)) return true;
    return (
      this.canChangeNames(row) && (!survey.has(row, Flag.Reply) || survey.has(row, INCOMPLETE | MALFORMED))
    );
  }

  private canChangeNames(row: number): boolean {
    return this.survey.does(row, 'create', 'remove', 'rename', 'link', 'open');
  }

  private add(row: number | undefined, time: number): void {
    if (row === undefined) return;
    const server = this.survey.server(row);
    const times = this.times.get(server);
    if (times) times.push(time);
    else this.times.set(server, [time]);
  }
}

export function blindSpots(survey: Survey): BlindSpots {
  return new BlindSpots(survey);
}
