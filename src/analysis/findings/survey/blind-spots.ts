import { SocketEvent } from '../../../net/events';
import { Flag } from '../../../trace/layouts';
import { GAP_SHOWS_WITHIN } from '../thresholds';
import { INCOMPLETE, MALFORMED } from './census';
import { firstFrom } from './groups';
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
