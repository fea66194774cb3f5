import type { Action } from '../../../protocols/program';
import { Flag } from '../../../trace/layouts';
import { countOf, formatDuration } from '../../units';
import type { Rule, Sighting, Wording } from '../rule';
import { greatest, mergeRows, sumOf, where } from '../survey/groups';
import type { Survey } from '../survey/survey';
import { times } from '../survey/words';

/** What a call that has already done its work answers when it is run again. */
const SECOND_RUN: Partial<Record<Action, string[]>> = {
  remove: ['NOENT'],
  rename: ['NOENT', 'EXIST'],
  create: ['EXIST'],
  link: ['EXIST'],
  open: ['EXIST'],
};
/** The most that one datagram carries in an Ethernet frame. */
const UNFRAGMENTED_BYTES = 1472;

export const callRetransmitted: Rule = {
  name: 'call-retransmitted',
  checks: 'Calls sent again',
  find(survey) {
    const { retransmissions } = survey.trace;
    const resent = mergeRows(
      [retransmissions.columns.row.subarray(0, retransmissions.length)],
      survey.length,
    );
    const failures = secondRunFailures(survey, resent);
    const ranTwice = (row: number): boolean => failures.has(row);
    return [
      ...survey.byPair(where(resent, ranTwice)).map((rows): Sighting => ({
        severity: 'error',
        rows,
        word: () => wordSecondRun(survey, rows, failures),
      })),
      ...survey.byPair(where(resent, (row) => !ranTwice(row))).map((rows): Sighting => ({
        severity: rows.some((row) => survey.isNfs(row) || survey.is.handle[row]) ? 'warning' : 'info',
        rows,
        word: () => word(survey, rows),
      })),
    ];
  },
};

/** By row, the reply that shows the server running a resent call as a new one. */
type Failures = Map<number, { status: string; frame: number }>;

function secondRunFailures(survey: Survey, resent: Uint32Array): Failures {
  const { outcomes, repeatedReplies } = survey.trace;
  const failures: Failures = new Map();
  const check = (row: number, outcome: number, frame: number): void => {
    const { short, name } = outcomes[outcome];
    if (SECOND_RUN[survey.kind(row).action]?.includes(short)) failures.set(row, { status: name, frame });
  };
  for (const row of resent) check(row, survey.is.outcome[row], survey.is.replyFrame[row]);
  const { row, outcome, frame } = repeatedReplies.columns;
  for (let at = 0; at < repeatedReplies.length; at++) {
    // The same error twice is the true answer, repeated.
    if (outcome[at] === survey.is.outcome[row[at]]) failures.delete(row[at]);
    else check(row[at], outcome[at], frame[at]);
  }
  return failures;
}

function firstResend(
  survey: Survey,
  row: number,
): { sent: number; resent: number; after: string; reconnected: boolean } {
  const { row: rows, frame, time, connection } = survey.trace.retransmissions.columns;
  const at = rows.indexOf(row);
  const reconnected = !survey.isUdp(row) && connection[at] !== survey.is.connection[row];
  // A sending that the capture lacks a part of may be the earlier one.
  const [sent, resent] = [survey.is.callFrame[row], frame[at]].sort((a, b) => a - b);
  return { sent, resent, after: formatDuration(Math.abs(time[at] - survey.is.time[row])), reconnected };
}

function wordSecondRun(survey: Survey, rows: Uint32Array, failures: Failures): Wording {
  const { say } = survey;
  const [first] = rows;
  const { sent, resent, after } = firstResend(survey, first);
  const failure = failures.get(first);
  const worked = survey.succeeded(first);
  return {
    title: `A resent ${say.call(first)} failed, though it ${worked ? '' : 'likely '}worked the first time`,
    detail: [
      `${say.client(first)} sent ${say.call(first)} (frame ${sent}), sent it again ${after} later (frame ${resent}), and got ${failure?.status} (frame ${failure?.frame}).`,
      worked
        ? `${say.server(first)} had answered the first with ${say.status(first)} (${say.answered(first)}), and ran the second as a new call.`
        : `Likely the first call did the work and its reply was lost, and ${say.server(first)} ran the second as a new call.`,
      'The application may then see an error for something that succeeded.',
      say.repeats(rows),
    ],
    advice:
      "The server's duplicate request cache should have repeated the first reply: it is missing, too small, or was lost in a restart or a failover. Use TCP, or NFSv4.1, whose sessions run each call once.",
    paths: [survey.paths.of(first)],
  };
}

function word(survey: Survey, rows: Uint32Array): Wording {
  const { say, is } = survey;
  const worst = greatest(rows, survey.latency);
  const { sent, resent, after, reconnected } = firstResend(survey, worst);
  const caller = say.host(survey.caller(worst));
  const fragmented = where(
    rows,
    (row) => survey.isUdp(row) && Math.max(is.callLength[row], is.replyLength[row]) > UNFRAGMENTED_BYTES,
  ).length;
  const ending =
    is.latency[worst] >= 0
      ? `was answered after ${formatDuration(is.latency[worst])} in all`
      : 'has no reply in the capture';
  const wasAnswered = survey.has(worst, Flag.Reply) && is.replyFrame[worst] < resent;
  return {
    title: `${caller} had to send ${countOf(rows.length, 'call')} to ${say.host(survey.callee(worst))} again`,
    detail: [
      rows.length > 1 &&
        `${caller} repeated ${say.procedures(rows)} with the same XID, ${times(sumOf(rows, is.retransmits))} in all.`,
      `${rows.length > 1 ? 'The slowest, ' : ''}${say.call(worst)} (frame ${sent})${rows.length > 1 ? ',' : ''} was sent again ${reconnected ? 'on a new connection ' : ''}after ${after} (frame ${resent}), and ${ending}.`,
      wasAnswered &&
        'The first reply is in the capture before the repeat, so it was likely lost on its way from there.',
      fragmented > 0 &&
        `${rows.length > 1 ? countOf(fragmented, 'of them was', 'of them were') : 'It was'} large enough for UDP to need IP fragments, where one lost fragment loses the whole message.`,
    ],
    advice: reconnected
      ? 'A client repeats its open calls when a connection breaks. Find out why it broke: a restart, a failover, or a firewall that dropped it.'
      : survey.isUdp(worst)
        ? 'Packets are being lost, or the server is slower than the timeout. Mount with proto=tcp; if it must be UDP, lower rsize and wsize, and raise timeo.'
        : 'TCP loses nothing, so the server dropped the call or took longer than the timeout. Look at its load, and at timeo on the client.',
    paths: [survey.paths.of(worst)],
  };
}
