import { formatCount } from '../../units';
import type { Rule, Sighting, Wording } from '../rule';
import { INCOMPLETE } from '../survey/census';
import { groupBy, largestFirst, lastOf, where } from '../survey/groups';
import type { Survey } from '../survey/survey';
import { listSome } from '../survey/words';
import { STATE_LOOP } from '../thresholds';

const RESTARTED = 'The server no longer knows the client, so it has likely restarted or failed over.';
const REVOKED = 'The server has taken the state away, so any lock that went with it is lost.';
const NOT_RECLAIMED = 'The client could not reclaim its state after a restart, so its locks are lost.';
const OUT_OF_STEP = 'Client and server disagree on a sequence number, so the client must start afresh.';

const MEANINGS: Record<string, string> = {
  BADSESSION: 'The server does not know the session: it has restarted, or has let the lease run out.',
  DEADSESSION: RESTARTED,
  STALE_CLIENTID: RESTARTED,
  STALE_STATEID: RESTARTED,
  SEQ_MISORDERED: OUT_OF_STEP,
  BAD_SEQID: OUT_OF_STEP,
  BAD_STATEID: 'The server does not know the open, lock or delegation that the client presented.',
  EXPIRED: 'The lease ran out before the client renewed it, so its opens and locks are lost.',
  ADMIN_REVOKED: REVOKED,
  DELEG_REVOKED: REVOKED,
  NO_GRACE: NOT_RECLAIMED,
  RECLAIM_BAD: NOT_RECLAIMED,
};
export const STATE_STATUSES = Object.keys(MEANINGS);
const LOCKS_LOST = ['EXPIRED', 'ADMIN_REVOKED', 'NO_GRACE', 'RECLAIM_BAD'];

/** These give state up, and often race with one another: the state being gone already is what they wanted. */
const TIDYING = [
  'FREE_STATEID',
  'TEST_STATEID',
  'CLOSE',
  'DELEGRETURN',
  'LAYOUTRETURN',
  'DESTROY_SESSION',
  'DESTROY_CLIENTID',
];

export const stateLost: Rule = {
  name: 'state-lost',
  checks: 'Lost sessions, opens and locks',
  find(survey) {
    /** True also where the capture cut off the operation that failed, which may have been one of those. */
    const isTidying = (row: number): boolean => {
      const { short, failedOperation = '' } = survey.outcome(row);
      if (short === 'BAD_STATEID' && failedOperation === '') return survey.has(row, INCOMPLETE);
      // A callback can overtake the reply that gave the client the state which it names.
      return (
        !LOCKS_LOST.includes(short) &&
        (TIDYING.includes(failedOperation) || failedOperation.startsWith('CB_'))
      );
    };
    const errors = survey.byPair(where(survey.failedWith(STATE_STATUSES), (row) => !isTidying(row)));
    // A host's own statd passes each notification on to its lock manager.
    const notices = where(
      survey.rowsOfKinds(({ action }) => action === 'notify-restart'),
      (row) => survey.caller(row) !== survey.callee(row),
    );
    return [
      ...errors.map((rows): Sighting => {
        const isGrave =
          rows.length >= STATE_LOOP || rows.some((row) => LOCKS_LOST.includes(survey.outcome(row).short));
        return { severity: isGrave ? 'error' : 'warning', rows, word: () => wordErrors(survey, rows) };
      }),
      ...groupBy(notices, survey.caller).map((rows): Sighting => ({
        severity: 'warning',
        rows,
        word: () => wordNotice(survey, rows),
      })),
    ];
  },
};

function wordErrors(survey: Survey, rows: Uint32Array): Wording {
  const { say } = survey;
  const [first] = rows;
  const statuses = largestFirst(groupBy(rows, (row) => survey.outcome(row).code));
  const isLoop = rows.length >= STATE_LOOP;
  let recovery = lastOf(rows) + 1;
  const worksAgain = (row: number): boolean =>
    survey.pair(row) === survey.pair(first) &&
    survey.is.kind[row] === survey.is.kind[lastOf(rows)] &&
    survey.succeeded(row);
  while (recovery < survey.length && !worksAgain(recovery)) recovery++;
  const hasRecovered = recovery < survey.length;
  return {
    title: `${say.client(first)} ${isLoop ? 'keeps losing' : 'lost'} its state on ${say.server(first)}: ${say.status(statuses[0][0])}`,
    detail: [
      `${say.server(first)} answered ${say.call(first)} from ${say.client(first)} with ${say.status(first)} (${say.answered(first)}).`,
      MEANINGS[survey.outcome(first).short],
      rows.length > 1 &&
        `In ${say.between(first, lastOf(rows))} the client got ${listSome(statuses, (group) => `${formatCount(group.length)} ${say.status(group[0])}`)}.`,
      hasRecovered
        ? `${say.procedure(recovery)} worked again ${say.between(first, recovery)} after the first error (${say.answered(recovery)}).`
        : 'The capture does not show it recovering.',
    ],
    advice: `Look for a server restart, for a break in the network longer than the lease, and for two clients with the same host name. ${isLoop ? 'If the errors go on, remount, and report the loop with this capture.' : 'Applications that held locks may have seen EIO.'}`,
    paths: [survey.paths.of(first)],
    related: hasRecovered ? [recovery] : [],
  };
}

function wordNotice(survey: Survey, rows: Uint32Array): Wording {
  const { say } = survey;
  const [first] = rows;
  const host = say.host(survey.caller(first));
  const told = listSome(groupBy(rows, survey.callee), ([row]) => say.host(survey.callee(row)));
  return {
    title: `${host} announced that it has restarted and lost its locks`,
    detail: [
      `${host} sent ${survey.kind(first).programName} ${say.procedure(first)} to ${told} (${say.sent(first)}).`,
      'A server that is told so frees every lock of that host; a client that is told so must reclaim its locks within the grace period.',
    ],
    advice: `Check whether ${host} was meant to restart. Files that were locked at that time may have been left half written.`,
  };
}
