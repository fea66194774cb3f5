import { groupBy, indexesWhere, lastOf } from '../../base/lists';
import { countOf, formatDuration } from '../../base/units';
import type { Model } from '../../model/model';
import { RETRY_PAUSE } from '../../model/retries';
import { StateKind } from '../../protocols/facts';
import { byteRange, phrasesOf } from '../phrases';
import type { Case, Description, Rule } from '../rule';
import { NOTICEABLE_WAIT } from '../thresholds';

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
  find(model) {
    const { stateEvents } = model.trace;
    const { handle } = stateEvents.columns;
    const contended = new Set(
      indexesWhere(stateEvents.length, (at) => isRefusal(model, at)).map((at) => handle[at]),
    );
    if (contended.size === 0) return [];
    const events = indexesWhere(stateEvents.length, (at) => contended.has(handle[at]));
    return groupBy(events, (at) => handle[at]).map((file) => caseOf(model, file));
  },
};

function isRefusal(model: Model, event: number): boolean {
  const { kind, row } = model.trace.stateEvents.columns;
  if (kind[event] !== StateKind.LockAsked || !model.does(row[event], 'lock', 'test-lock')) return false;
  return REFUSALS.includes(model.outcome(row[event]).short);
}

function waitsOn(model: Model, events: Uint32Array): Wait[] {
  const { kind, row, offset, length } = model.trace.stateEvents.columns;
  const waits: Wait[] = [];
  const open = new Map<string, Wait>();
  for (const at of events) {
    const refused = isRefusal(model, at);
    if (!refused && (open.size === 0 || (kind[at] !== StateKind.Locked && kind[at] !== StateKind.Cancelled)))
      continue;
    // A test asks for nothing, so it starts no wait.
    const key = model.does(row[at], 'test-lock')
      ? `test ${at}`
      : `${model.client(row[at])} ${offset[at]} ${length[at]}`;
    let wait = open.get(key);
    if (wait && hasLapsed(model, row[lastOf(wait.refusals)], row[at])) wait = undefined;
    if (!wait && refused) waits.push((wait = { refusals: [], end: -1, duration: 0 }));
    open.delete(key);
    if (!wait) continue;
    if (refused) {
      wait.refusals.push(at);
      open.set(key, wait);
    } else wait.end = at;
    wait.duration = model.endTime(row[at]) - model.columns.time[row[wait.refusals[0]]];
  }
  for (const wait of open.values()) {
    const blocked = row[lastOf(wait.refusals)];
    if (isBlocked(model, blocked))
      wait.duration = model.trace.health.end - model.columns.time[row[wait.refusals[0]]];
  }
  return waits;
}

function isBlocked(model: Model, row: number): boolean {
  return model.outcome(row).short === 'BLOCKED';
}

/** A client that was denied has given up unless it asks again soon. One that is blocked waits for a callback. */
function hasLapsed(model: Model, refusal: number, now: number): boolean {
  return !isBlocked(model, refusal) && model.columns.time[now] - model.columns.time[refusal] > RETRY_PAUSE;
}

function caseOf(model: Model, events: Uint32Array): Case {
  const { row } = model.trace.stateEvents.columns;
  const waits = waitsOn(model, events);
  const rank = (wait: Wait): number => (model.does(row[wait.refusals[0]], 'lock') ? wait.duration : -1);
  const longest = waits.reduce((worst, wait) => (rank(wait) > rank(worst) ? wait : worst));
  const rows = model.order.merge(waits.map(({ refusals }) => refusals.map((at) => row[at])));
  const hasDeadlock = rows.some((row) => DEADLOCKS.includes(model.outcome(row).short));
  return {
    severity: hasDeadlock || longest.duration >= NOTICEABLE_WAIT ? 'warning' : 'info',
    rows,
    weight: longest.duration,
    describe: () => describe(model, events, longest, rows),
  };
}

/** The grant of a lock that was in the way of a refusal and had not been released, or -1. */
function holderAt(model: Model, events: Uint32Array, refusal: number): number {
  const { kind, row, owner, offset, length, exclusive } = model.trace.stateEvents.columns;
  const overlaps = (at: number): boolean =>
    offset[at] < offset[refusal] + length[refusal] && offset[refusal] < offset[at] + length[at];
  const released = new Set<number>();
  for (const at of events.filter((at) => at < refusal && overlaps(at)).reverse()) {
    const client = model.client(row[at]);
    const isOwn = client === model.client(row[refusal]) && owner[at] === owner[refusal];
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

function lockText(model: Model, event: number): string {
  const { offset, length, exclusive } = model.trace.stateEvents.columns;
  return `${exclusive[event] ? 'a write' : 'a read'} lock on ${byteRange(offset[event], length[event])}`;
}

function ownerText(model: Model, event: number): string {
  const { row, owner } = model.trace.stateEvents.columns;
  return (
    phrasesOf(model).client(row[event]) + (owner[event] ? ` (${phrasesOf(model).name(owner[event])})` : '')
  );
}

function holderText(model: Model, events: Uint32Array, refusal: number, holder: number): string {
  const { kind, row, owner } = model.trace.stateEvents.columns;
  if (holder >= 0)
    return `${ownerText(model, holder)} had held ${lockText(model, holder)} since ${phrasesOf(model).answered(row[holder])}.`;
  const named = events.find((at) => kind[at] === StateKind.Conflict && row[at] === row[refusal]);
  if (named === undefined) return 'The capture does not show who held the lock.';
  return `The server named ${lockText(model, named)} as in the way${owner[named] ? `, held by ${phrasesOf(model).name(owner[named])}` : ''}.`;
}

function describe(
  model: Model,
  events: Uint32Array,
  { refusals, end, duration }: Wait,
  rows: Uint32Array,
): Description {
  const say = phrasesOf(model);
  const { kind, row } = model.trace.stateEvents.columns;
  const [refusal] = refusals;
  const first = row[refusal];
  const holder = holderAt(model, events, refusal);
  const waited = formatDuration(duration);
  const hasWaited = end >= 0 || refusals.length > 1 || isBlocked(model, first);
  const ending =
    kind[end] === StateKind.Locked
      ? `${say.client(first)} got the lock ${waited} after it first asked`
      : `${say.client(first)} gave up after ${waited}`;
  return {
    title: `${say.client(first)} ${hasWaited ? `waited ${end < 0 ? 'at least ' : ''}${waited} for` : 'could not get'} a lock on ${say.file(first)}`,
    detail: [
      `${ownerText(model, refusal)} ${model.does(first, 'lock') ? 'asked' : 'tested'} for ${lockText(model, refusal)} of ${say.file(first)}, and got ${say.status(first)} (${say.answered(first)}).`,
      holderText(model, events, refusal, holder),
      end >= 0
        ? `${ending} (${say.sent(row[end])}).`
        : `The capture does not show ${say.client(first)} getting the lock.`,
      rows.length > 1 &&
        `In all, ${countOf(rows.length, 'request')} from ${say.clients(rows)} met a lock on this file.`,
    ],
    advice:
      'Find the holder with lslocks on its client. If it is alive, have it hold the lock for less time or over a smaller range; if its host is gone, clear its locks on the server.',
    paths: [model.paths.of(first)],
    related: [holder, end].filter((at) => at >= 0).map((at) => row[at]),
  };
}
