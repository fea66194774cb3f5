import { Flag, Seen } from '../../../trace/layouts';
import { countOf, formatDuration } from '../../units';
import type { Rule, Wording } from '../rule';
import { mayHaveMissedReply } from '../survey/blind-spots';
import { lastOf, where } from '../survey/groups';
import type { Survey } from '../survey/survey';
import { times } from '../survey/words';
import { UNANSWERED } from '../thresholds';

/** The port mapper stays silent when these fail, and they are often broadcast. */
const FORWARDED_CALLS = ['CALLIT', 'BCAST'];

export function expectsReply(survey: Survey, row: number): boolean {
  const { oneWay, name } = survey.kind(row);
  return !oneWay && !FORWARDED_CALLS.includes(name);
}

export const unansweredCalls: Rule = {
  name: 'unanswered-calls',
  checks: 'Unanswered calls',
  find(survey) {
    const open = where(
      survey.census.unusual,
      (row) => !survey.has(row, Flag.Reply) && expectsReply(survey, row),
    );
    return survey
      .byPair(where(open, (row) => isOverdue(survey, row) && isNotMissed(survey, row)))
      .map((rows) => ({
        severity: rows.some((row) => survey.is.retransmits[row] > 0) ? 'error' : 'warning',
        rows,
        word: () => word(survey, rows),
      }));
  },
};

function waited(survey: Survey, row: number): number {
  return survey.trace.health.end - survey.is.time[row];
}

function isOverdue(survey: Survey, row: number): boolean {
  return (
    waited(survey, row) >= Math.max(UNANSWERED.wait, UNANSWERED.timesUsual * (survey.usualLatency(row) || 0))
  );
}

/** The reply cannot have been sent and missed by the capture. */
function isNotMissed(survey: Survey, row: number): boolean {
  const { connections } = survey.trace;
  const wasResent = survey.is.retransmits[row] > 0;
  const on = survey.is.connection[row];
  const hearsCallee = (connections.columns.seen[on] & Seen.FromServer) !== 0;
  // With nothing from the callee in the capture, only a client that is stuck on its last call shows the silence.
  if (!hearsCallee) return wasResent && survey.census.lastRow[on] === row;
  // A program that we do not know may owe no reply.
  if (!wasResent && !survey.kind(row).definition) return false;
  // Over UDP a missed reply leaves no trace, but a client that got none would have asked again.
  if (!wasResent && survey.isUdp(row) && survey.lastRow[survey.pair(row)] !== row) return false;
  return !mayHaveMissedReply(survey, row);
}

function word(survey: Survey, rows: Uint32Array): Wording {
  const { say, is } = survey;
  const [first] = rows;
  const [caller, callee] = [say.host(survey.caller(first)), say.host(survey.callee(first))];
  let answered = -1;
  for (let row = survey.length - 1; row > lastOf(rows) && answered < 0; row--)
    if (
      survey.has(row, Flag.Reply) &&
      survey.callee(row) === survey.callee(first) &&
      survey.kind(row).program === survey.kind(first).program
    )
      answered = row;
  return {
    title: `${callee} never answered ${countOf(rows.length, 'call')} from ${caller}`,
    detail: [
      `${caller} sent ${say.program(first)} ${say.call(first)} (${say.sent(first)})${is.retransmits[first] ? ` and repeated it ${times(is.retransmits[first])}` : ''}.`,
      `The capture goes on for ${formatDuration(waited(survey, first))}, with no sign of a gap on that connection, and holds no reply.`,
      rows.length > 1 && `In all, ${say.procedures(rows)} went unanswered.`,
      answered >= 0
        ? `${callee} did answer later calls (${say.answered(answered)}).`
        : `${callee} answered no later call to that program.`,
    ],
    advice:
      answered >= 0
        ? 'The server dropped these calls or is stuck in them. Look for hung threads and storage errors in its log.'
        : 'Check that the service is running, and that no firewall drops its packets. A capture on the server tells whether the calls arrive.',
    paths: [survey.paths.of(first)],
  };
}
