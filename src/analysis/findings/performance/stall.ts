import { SocketEvent } from '../../../net/events';
import { Flag } from '../../../trace/layouts';
import { countOf, formatDuration } from '../../units';
import type { Rule, Sighting, Wording } from '../rule';
import { greatest, groupBy, largestFirst, lastOf, medianOf, where } from '../survey/groups';
import type { Survey } from '../survey/survey';
import { listSome } from '../survey/words';
import { STALL } from '../thresholds';
import { delayedAcks } from './delayed-acks';
import { tcpTrouble } from './tcp-trouble';

interface Stretch {
  rows: number[];
  start: number;
  end: number;
}

export const stall: Rule = {
  name: 'stall',
  checks: 'Stalls',
  find(survey) {
    const stalled = where(survey.census.slow, (row) => isStalled(survey, row));
    const stretches = groupBy(stalled, survey.callee)
      .flatMap((rows) => stretchesOf(survey, rows))
      // All that there is to say of one call that was sent again is said by `call-retransmitted`.
      .filter(({ rows }) => rows.length > 1 || !survey.is.retransmits[rows[0]])
      .map((stretch): Sighting => ({
        severity: 'warning',
        rows: stretch.rows,
        weight: stretch.end - stretch.start,
        word: () => word(survey, stretch),
      }));
    return stretches.concat(delayedAcks(survey));
  },
};

const everyRowMedian = (survey: Survey): number =>
  medianOf(
    survey.rowsOfKinds(() => true),
    survey.is.latency,
  );

function isRare(survey: Survey, row: number): boolean {
  return survey.census.byKind[survey.is.kind[row]].length < STALL.samples;
}

/** A procedure that is seldom called is measured against all the calls in the capture. */
function usualFor(survey: Survey, row: number): number {
  return isRare(survey, row) ? survey.shared(everyRowMedian) : survey.usualLatency(row);
}

function isStalled(survey: Survey, row: number): boolean {
  // A program that we do not know may hold its replies on purpose. A copy takes as long as it is large, and so
  // does a COMMIT, which only other COMMITs can measure.
  if (!survey.kind(row).definition || survey.does(row, 'alter')) return false;
  if (survey.does(row, 'commit') && isRare(survey, row)) return false;
  return survey.latency(row) >= STALL.timesUsual * usualFor(survey, row);
}

/** Slow calls whose waits overlap. */
function stretchesOf(survey: Survey, rows: Uint32Array): Stretch[] {
  const stretches: Stretch[] = [];
  for (const row of rows) {
    const [start, end] = [survey.is.time[row], survey.endTime(row)];
    const last = stretches.at(-1);
    if (last && start <= last.end && end >= last.start) {
      last.rows.push(row);
      last.end = Math.max(last.end, end);
    } else stretches.push({ rows: [row], start, end });
  }
  return stretches;
}

/** Calls to the same server, of other procedures, that were sent and answered well inside the stretch. */
function sparedIn(survey: Survey, { rows, start, end }: Stretch): number[] {
  const stalledKinds = new Set(rows.map((row) => survey.is.kind[row]));
  const spared = [];
  for (let row = rows[0] + 1; row < survey.length && survey.is.time[row] < end; row++) {
    const isInside = survey.endTime(row) < end - (end - start) / 100 && survey.latency(row) < STALL.latency;
    if (isInside && survey.callee(row) === survey.callee(rows[0]) && !stalledKinds.has(survey.is.kind[row]))
      spared.push(row);
  }
  return spared;
}

function causeOf(survey: Survey, rows: number[], spared: number[]): { detail: string; advice: string } {
  const trouble = survey.shared(tcpTrouble);
  const most = (test: (row: number) => boolean): boolean => rows.filter(test).length >= rows.length / 2;
  if (most((row) => trouble.met(row, [SocketEvent.ZeroWindow])))
    return {
      detail:
        "TCP's window closed meanwhile, so a host had stopped reading: likely the server, with more work queued than its storage could take.",
      advice: "Look at the server's disks and at its number of threads at that time.",
    };
  const wereResent = most((row) => survey.is.retransmits[row] > 0);
  if (wereResent || most((row) => trouble.met(row)))
    return {
      detail: wereResent
        ? 'The calls had to be sent again: packets were lost, the connection broke, or the server was not answering.'
        : 'TCP had to resend data on their connection meanwhile, so lost packets may account for the time. If not, the server was slow.',
      advice:
        'Start from the findings on resent calls and on TCP. A capture at the other end tells the network from the server.',
    };
  if (spared.length === 0)
    return {
      detail:
        'No call of another kind was answered meanwhile, so the capture does not tell whether the whole server stood still.',
      advice:
        "Look at the server's log, load and storage at that time. If the capture is from the client, one from the server rules the network in or out.",
    };
  const onlyChanges = rows.every((row) =>
    survey.does(row, 'write', 'commit', 'create', 'remove', 'rename', 'link', 'setattr', 'open'),
  );
  return {
    detail: onlyChanges
      ? 'Only calls that change the file system waited, so it was likely frozen, or its journal or disk was busy.'
      : 'As other work went on, these calls likely waited for storage or for a lock.',
    advice: 'Look on the server for a snapshot, a backup, a freeze or a slow disk at that time.',
  };
}

function word(survey: Survey, stretch: Stretch): Wording {
  const { say, trace } = survey;
  const { rows, start, end } = stretch;
  const worst = greatest(rows, survey.latency);
  const spared = sparedIn(survey, stretch);
  const kinds = largestFirst(groupBy(spared, (row) => survey.is.kind[row]));
  const cause = causeOf(survey, rows, spared);
  const callee = say.host(survey.callee(worst));
  const from = survey.has(worst, Flag.Callback) ? say.server(worst) : say.clients(rows);
  return {
    title: `${countOf(rows.length, 'call')} to ${callee} stalled for ${rows.length > 1 ? 'up to ' : ''}${formatDuration(survey.latency(worst))}`,
    detail: [
      `From ${formatDuration(start - trace.health.start)} to ${formatDuration(end - trace.health.start)} into the capture, ${say.procedures(rows)} from ${from} waited far longer than usual.`,
      `${say.call(worst)} (${say.sent(worst)}) took ${formatDuration(survey.latency(worst))}, where about ${formatDuration(usualFor(survey, worst))} is usual${isRare(survey, worst) ? ' for other calls' : ''}.`,
      spared.length > 0 &&
        `Meanwhile ${callee} answered ${countOf(spared.length, 'other call')} in good time (${listSome(kinds, ([row]) => say.procedure(row))}), the last of them ${say.between(rows[0], lastOf(spared))} into the stall.`,
      cause.detail,
    ],
    advice: cause.advice,
    paths: [worst, ...rows.slice(0, 10)].map((row) => survey.paths.of(row)),
  };
}
