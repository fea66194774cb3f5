import { StateKind } from '../../../protocols/facts';
import { countOf, formatDuration } from '../../units';
import type { Rule, Sighting, Wording } from '../rule';
import { groupBy, indexesWhere, lastOf, mergeRows } from '../survey/groups';
import type { Survey } from '../survey/survey';
import { byteRange } from '../survey/words';
import { NOTICEABLE_WAIT, RETRY_PAUSE } from '../thresholds';

const DEADLOCKS = ['DEADLCK', 'DEADLOCK'];
const REFUSALS = ['DENIED', 'BLOCKED', ...DEADLOCKS];

/** One client's tries for one range. The numbers are entries of `stateEvents`. */
interface Wait {
  refusals: number[];
  /** The grant or the cancel, or -1. */
  end: number;
  duration: number;
}

export const lockContention: Rule = {
  name: 'lock-contention',
  checks: 'Locks denied or blocked',
  find(survey) {
    const { stateEvents } = survey.trace;
    const { handle } = stateEvents.columns;
    const contended = new Set(
      indexesWhere(stateEvents.length, (at) => isRefusal(survey, at)).map((at) => handle[at]),
    );
    if (contended.size === 0) return [];
    const events = indexesWhere(stateEvents.length, (at) => contended.has(handle[at]));
    return groupBy(events, (at) => handle[at]).map((file) => sight(survey, file));
  },
};

function isRefusal(survey: Survey, event: number): boolean {
  const { kind, row } = survey.trace.stateEvents.columns;
  if (kind[event] !== StateKind.LockAsked || !survey.does(row[event], 'lock', 'test-lock')) return false;
  return REFUSALS.includes(survey.outcome(row[event]).short);
}

function waitsOn(survey: Survey, events: Uint32Array): Wait[] {
  const { kind, row, offset, length } = survey.trace.stateEvents.columns;
  const waits: Wait[] = [];
  const open = new Map<string, Wait>();
  for (const at of events) {
    const refused = isRefusal(survey, at);
    if (!refused && (open.size === 0 || (kind[at] !== StateKind.Locked && kind[at] !== StateKind.Cancelled)))
      continue;
    // A test asks for nothing, so it starts no wait.
    const key = survey.does(row[at], 'test-lock')
      ? `test ${at}`
      : `${survey.client(row[at])} ${offset[at]} ${length[at]}`;
    let wait = open.get(key);
    if (wait && hasLapsed(survey, row[lastOf(wait.refusals)], row[at])) wait = undefined;
    if (!wait && refused) waits.push((wait = { refusals: [], end: -1, duration: 0 }));
    open.delete(key);
    if (!wait) continue;
    if (refused) {
      wait.refusals.push(at);
      open.set(key, wait);
    } else wait.end = at;
    wait.duration = survey.endTime(row[at]) - survey.is.time[row[wait.refusals[0]]];
  }
  for (const wait of open.values()) {
    const blocked = row[lastOf(wait.refusals)];
    if (isBlocked(survey, blocked))
      wait.duration = survey.trace.health.end - survey.is.time[row[wait.refusals[0]]];
  }
  return waits;
}

function isBlocked(survey: Survey, row: number): boolean {
  return survey.outcome(row).short === 'BLOCKED';
}

/** A client that was denied has given up unless it asks again soon. One that is blocked waits for a callback. */
function hasLapsed(survey: Survey, refusal: number, now: number): boolean {
  return !isBlocked(survey, refusal) && survey.is.time[now] - survey.is.time[refusal] > RETRY_PAUSE;
}

function sight(survey: Survey, events: Uint32Array): Sighting {
  const { row } = survey.trace.stateEvents.columns;
  const waits = waitsOn(survey, events);
  const rank = (wait: Wait): number => (survey.does(row[wait.refusals[0]], 'lock') ? wait.duration : -1);
  const longest = waits.reduce((worst, wait) => (rank(wait) > rank(worst) ? wait : worst));
  const rows = mergeRows(
    waits.map(({ refusals }) => refusals.map((at) => row[at])),
    survey.length,
  );
  const hasDeadlock = rows.some((row) => DEADLOCKS.includes(survey.outcome(row).short));
  return {
    severity: hasDeadlock || longest.duration >= NOTICEABLE_WAIT ? 'warning' : 'info',
    rows,
    weight: longest.duration,
    word: () => word(survey, events, longest, rows),
  };
}

/** The grant of a lock that was in the way of a refusal and had not been released, or -1. */
function holderAt(survey: Survey, events: Uint32Array, refusal: number): number {
  const { kind, row, owner, offset, length, exclusive } = survey.trace.stateEvents.columns;
  const overlaps = (at: number): boolean =>
    offset[at] < offset[refusal] + length[refusal] && offset[refusal] < offset[at] + length[at];
  const released = new Set<number>();
  for (const at of events.filter((at) => at < refusal && overlaps(at)).reverse()) {
    const client = survey.client(row[at]);
    const isOwn = client === survey.client(row[refusal]) && owner[at] === owner[refusal];
    if (kind[at] === StateKind.Unlocked) released.add(client);
    if (
      kind[at] === StateKind.Locked &&
      !isOwn &&
      !released.has(client) &&
      (exclusive[at] || exclusive[refusal])
    )
      return at;
  }
  return -1;
}

function lockText(survey: Survey, event: number): string {
  const { offset, length, exclusive } = survey.trace.stateEvents.columns;
  return `${exclusive[event] ? 'a write' : 'a read'} lock on ${byteRange(offset[event], length[event])}`;
}

function ownerText(survey: Survey, event: number): string {
  const { row, owner } = survey.trace.stateEvents.columns;
  return survey.say.client(row[event]) + (owner[event] ? ` (${survey.say.name(owner[event])})` : '');
}

function holderText(survey: Survey, events: Uint32Array, refusal: number, holder: number): string {
  const { kind, row, owner } = survey.trace.stateEvents.columns;
  if (holder >= 0)
    return `${ownerText(survey, holder)} had held ${lockText(survey, holder)} since ${survey.say.answered(row[holder])}.`;
  const named = events.find((at) => kind[at] === StateKind.Conflict && row[at] === row[refusal]);
  if (named === undefined) return 'The capture does not show who held the lock.';
  return `The server named ${lockText(survey, named)} as in the way${owner[named] ? `, held by ${survey.say.name(owner[named])}` : ''}.`;
}

function word(
  survey: Survey,
  events: Uint32Array,
  { refusals, end, duration }: Wait,
  rows: Uint32Array,
): Wording {
  const { say } = survey;
  const { kind, row } = survey.trace.stateEvents.columns;
  const [refusal] = refusals;
  const first = row[refusal];
  const holder = holderAt(survey, events, refusal);
  const waited = formatDuration(duration);
  const hasWaited = end >= 0 || refusals.length > 1 || isBlocked(survey, first);
  const ending =
    kind[end] === StateKind.Locked
      ? `${say.client(first)} got the lock ${waited} after it first asked`
      : `${say.client(first)} gave up after ${waited}`;
  return {
    title: `${say.client(first)} ${hasWaited ? `waited ${end < 0 ? 'at least ' : ''}${waited} for` : 'could not get'} a lock on ${say.file(first)}`,
    detail: [
      `${ownerText(survey, refusal)} ${survey.does(first, 'lock') ? 'asked' : 'tested'} for ${lockText(survey, refusal)} of ${say.file(first)}, and got ${say.status(first)} (${say.answered(first)}).`,
      holderText(survey, events, refusal, holder),
      end >= 0
        ? `${ending} (${say.sent(row[end])}).`
        : `The capture does not show ${say.client(first)} getting the lock.`,
      rows.length > 1 &&
        `In all, ${countOf(rows.length, 'request')} from ${say.clients(rows)} met a lock on this file.`,
    ],
    advice:
      'Find the holder with lslocks on its client. If it is alive, have it hold the lock for less time or over a smaller range; if its host is gone, clear its locks on the server.',
    paths: [survey.paths.of(first)],
    related: [holder, end].filter((at) => at >= 0).map((at) => row[at]),
  };
}
