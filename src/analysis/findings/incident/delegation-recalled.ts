import { StateKind } from '../../../protocols/facts';
import { formatDuration } from '../../units';
import type { Rule, Sighting, Wording } from '../rule';
import { greatest, groupBy, indexesWhere } from '../survey/groups';
import { retryChains } from '../survey/retries';
import type { Survey } from '../survey/survey';
import { NOTICEABLE_WAIT, RECALL_CAUSE } from '../thresholds';

export const delegationRecalled: Rule = {
  name: 'delegation-recalled',
  checks: 'Recalled delegations',
  find(survey) {
    const { stateEvents } = survey.trace;
    const { kind, handle } = stateEvents.columns;
    const recalls = indexesWhere(stateEvents.length, (at) => kind[at] === StateKind.Recalled);
    return groupBy(recalls, (at) => handle[at]).map((events) => sight(survey, events));
  },
};

/** The call of another client for the same file that was in flight, or had just been put off; or -1. */
function causeOf(survey: Survey, event: number): number {
  const { handle, row: rows } = survey.trace.stateEvents.columns;
  const recall = rows[event];
  const chains = survey.shared(retryChains);
  for (let row = recall - 1; row >= Math.max(0, recall - RECALL_CAUSE.rows); row--) {
    if (survey.server(row) !== survey.server(recall) || survey.client(row) === survey.client(recall))
      continue;
    const wasPutOff = chains.has(row) && survey.is.time[recall] - survey.endTime(row) <= RECALL_CAUSE.within;
    if (survey.isBefore(row, recall) && !wasPutOff) continue;
    if (survey.is.handle[row] === handle[event] || survey.paths.fileOf(row) === handle[event]) return row;
  }
  return -1;
}

function waitOf(survey: Survey, cause: number): number {
  return cause < 0 ? 0 : (survey.shared(retryChains).get(cause)?.wait ?? (survey.latency(cause) || 0));
}

function sight(survey: Survey, events: Uint32Array): Sighting {
  const worst = greatest(events, (at) => waitOf(survey, causeOf(survey, at)));
  const cause = causeOf(survey, worst);
  const rows = events.map((at) => survey.trace.stateEvents.columns.row[at]).sort();
  const wait = waitOf(survey, cause);
  return {
    severity: wait >= NOTICEABLE_WAIT ? 'warning' : 'info',
    rows,
    weight: wait,
    word: () => word(survey, worst, cause, rows),
  };
}

function returnOf(survey: Survey, event: number): number {
  const { stateEvents } = survey.trace;
  const { kind, state, row } = stateEvents.columns;
  for (let at = event + 1; at < stateEvents.length; at++)
    if (kind[at] === StateKind.Returned && state[at] === state[event]) return row[at];
  return -1;
}

function word(survey: Survey, event: number, cause: number, rows: Uint32Array): Wording {
  const { say } = survey;
  const recall = survey.trace.stateEvents.columns.row[event];
  const returned = returnOf(survey, event);
  const chain = survey.shared(retryChains).get(cause);
  const isOver = chain ? chain.end >= 0 : survey.latency(cause) >= 0;
  const waited = isOver
    ? `waited ${formatDuration(waitOf(survey, cause))}${chain ? ', retries included' : ''}`
    : 'had not got through when the capture ended';
  return {
    title: `${say.server(recall)} recalled the delegation of ${say.file(recall)} from ${say.client(recall)}`,
    detail: [
      `${say.server(recall)} asked ${say.client(recall)} to give back its delegation of ${say.file(recall)} (${say.sent(recall)}).`,
      cause >= 0
        ? `The likely cause is ${say.procedure(cause)} of the same file by ${say.client(cause)} (${say.sent(cause)}), which ${waited}.`
        : 'The capture shows no call that caused it: likely another client, or a process on the server.',
      returned >= 0
        ? `The delegation came back ${say.between(recall, returned)} after the recall (${say.sent(returned)}).`
        : 'The capture does not show it coming back.',
      say.repeats(rows),
    ],
    advice:
      'A recall is routine when clients share a file. If the waits are long, check that the server can reach the holder, or turn delegations off for files that many clients write.',
    paths: [survey.paths.of(recall)],
    related: [cause, returned, chain?.end ?? -1],
  };
}
