import { NFS_PROGRAM } from '../../../protocols/program-names';
import { countOf, formatDuration } from '../../units';
import type { Sighting } from '../rule';
import { medianOf, where } from '../survey/groups';
import type { Survey } from '../survey/survey';
import { percent } from '../survey/words';
import { DELAYED_ACK } from '../thresholds';

/** Stalls too short and too regular to stand out: most calls of a procedure take just as long as TCP's ACK timer. */
export function delayedAcks(survey: Survey): Sighting[] {
  const { latency } = survey.is;
  return survey.census.byKind.flatMap((all, kind) => {
    if (all.length < DELAYED_ACK.calls || survey.trace.kinds[kind].program !== NFS_PROGRAM) return [];
    const timer = DELAYED_ACK.timers.find((timer) => isNear(survey.usualLatency(all[0]), timer));
    if (timer === undefined) return [];
    return survey.byPair(where(all, (row) => latency[row] >= 0 && !survey.isUdp(row))).flatMap((calls) => {
      const rows = where(calls, (row) => isNear(latency[row], timer));
      const quickest = survey.shared(quickestByPair)[survey.pair(calls[0])];
      const isTimer = rows.length >= Math.max(DELAYED_ACK.calls, calls.length * DELAYED_ACK.share);
      // Over a long link every call takes that long.
      return isTimer && quickest * DELAYED_ACK.timesQuickest <= timer
        ? [sight(survey, rows, calls.length, quickest)]
        : [];
    });
  });
}

function isNear(latency: number, timer: number): boolean {
  return Math.abs(latency - timer) <= timer * DELAYED_ACK.tolerance;
}

function quickestByPair(survey: Survey): Float64Array {
  const { latency } = survey.is;
  const quickest = new Float64Array(survey.pairs).fill(Infinity);
  for (let row = 0; row < survey.length; row++)
    if (latency[row] > 0 && latency[row] < quickest[survey.pair(row)])
      quickest[survey.pair(row)] = latency[row];
  return quickest;
}

function sight(survey: Survey, rows: Uint32Array, calls: number, quickest: number): Sighting {
  const { say } = survey;
  const [first] = rows;
  const usual = formatDuration(medianOf(rows, survey.is.latency));
  return {
    severity: 'warning',
    rows,
    weight: survey.timeWaiting(rows),
    word: () => ({
      title: `${countOf(rows.length, `${say.procedure(first)} call`)} to ${say.server(first)} each stalled for about ${usual}`,
      detail: [
        `${percent(rows.length / calls)} of the ${say.procedure(first)} calls from ${say.client(first)} took almost exactly ${usual} (from ${say.sent(first)}), though ${say.server(first)} answered that client's quickest call in ${formatDuration(quickest)}.`,
        "That is the timer of TCP's delayed acknowledgement, so the sender likely holds data back until it gets an ACK that the receiver is in no hurry to send.",
      ],
      advice:
        "Turn Nagle's algorithm off on the NFS sockets (TCP_NODELAY), have the sender write each record in one piece, or give it a larger send buffer.",
      paths: [survey.paths.of(first)],
    }),
  };
}
