import { lastOf } from '../../base';
import type { Model } from '../model';
import { RETRY_PAUSE } from '../retries';

export const DEADLOCK_STATUSES = ['DEADLCK', 'DEADLOCK'];
/** Another lock is in the way. */
export const CONFLICT_STATUSES = ['DENIED', 'BLOCKED', ...DEADLOCK_STATUSES];

/** One client's tries for one range of a file, or one test of it. */
export interface LockWait {
  /** The first try, as an entry of `Trace.stateEvents`, and the hold that was in its way or -1. */
  event: number;
  blocker: number;
  refusals: number[];
  /** The row that granted the lock or gave it up, or -1. */
  end: number;
  isGranted: boolean;
  duration: number;
}

/** Joins the refusals that `Locks` meets on one file into waits. */
export class LockWaits {
  private readonly all: LockWait[] = [];
  private readonly open = new Map<string, LockWait>();

  constructor(private readonly model: Model) {}

  refused(event: number, blocker: number): void {
    const row = this.model.trace.stateEvents.columns.row[event];
    // A test asks for nothing, so it neither starts a wait nor goes on with one.
    const isTest = this.model.does(row, 'test-lock');
    const known = isTest ? undefined : this.take(event);
    const wait = known ?? { event, blocker, refusals: [], end: -1, isGranted: false, duration: 0 };
    if (!known) this.all.push(wait);
    if (!isTest) this.open.set(this.keyOf(event), wait);
    wait.refusals.push(row);
    this.lastsUntil(wait, this.model.endTime(row));
  }

  ended(event: number, isGranted: boolean): void {
    const wait = this.open.size > 0 && this.take(event);
    if (!wait) return;
    wait.end = this.model.trace.stateEvents.columns.row[event];
    wait.isGranted = isGranted;
    this.lastsUntil(wait, this.model.endTime(wait.end));
  }

  finish(): LockWait[] {
    for (const wait of this.open.values())
      if (isBlocked(this.model, lastOf(wait.refusals))) this.lastsUntil(wait, this.model.trace.health.end);
    return this.all;
  }

  /** A client that was denied has given up unless it asks again soon. One that is blocked waits for a callback. */
  private take(event: number): LockWait | undefined {
    const { model } = this;
    const wait = this.open.get(this.keyOf(event));
    this.open.delete(this.keyOf(event));
    if (!wait || isBlocked(model, lastOf(wait.refusals))) return wait;
    const now = model.columns.time[model.trace.stateEvents.columns.row[event]];
    return now - model.columns.time[lastOf(wait.refusals)] > RETRY_PAUSE ? undefined : wait;
  }

  private lastsUntil(wait: LockWait, time: number): void {
    wait.duration = time - this.model.columns.time[wait.refusals[0]];
  }

  private keyOf(event: number): string {
    const { row, offset, length } = this.model.trace.stateEvents.columns;
    return `${this.model.client(row[event])} ${offset[event]} ${length[event]}`;
  }
}

export function isBlocked(model: Model, row: number): boolean {
  return model.outcome(row).short === 'BLOCKED';
}
