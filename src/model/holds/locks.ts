import { StateKind, type TokenId } from '../../protocols';
import type { Trace } from '../../trace';
import type { Model } from '../model';
import { addHold, endHold, HoldKind, type Holds, HoldStatus, NO_ROW } from './hold-table';
import { CONFLICT_STATUSES, type LockWaits } from './lock-waits';

/** To stay linear, a range is compared with at most this many locks. Past that, only equal offsets match. */
const MOST_COMPARED = 256;

/** One owner's locks that are held or waited for, by offset. */
type LocksByOffset = Map<number, number>;

/** Follows the byte-range locks of one file, for NLM and NFSv4 alike. */
export class Locks {
  private readonly events: Trace['stateEvents']['columns'];
  /** By holder: see `holderAt`. */
  private readonly held = new Map<number, LocksByOffset>();
  private readonly waiting = new Map<number, LocksByOffset>();
  private readonly holders: number[] = [];
  private readonly heldUnderOpen = new Map<TokenId, number[]>();
  /** A lock that was granted under each stateid: later calls give only that, and not the owner or the open. */
  private readonly byState = new Map<TokenId, number>();
  /** The rows whose calls have been dealt with, and the lock that each asked for, or -1. */
  private readonly asked = new Map<number, number>();
  /** Locks of clients that have restarted, until a grant shows that the server has freed them. */
  private orphans: number[] = [];
  private lastReleased = -1;

  constructor(
    private readonly model: Model,
    private readonly holds: Holds,
    private readonly waits: LockWaits,
  ) {
    this.events = model.trace.stateEvents.columns;
  }

  /** Takes the next entry of `Trace.stateEvents`. */
  add(event: number): void {
    const { kind, row } = this.events;
    const asked = this.asked.get(row[event]);
    if (kind[event] === StateKind.LockAsked) this.ask(event);
    else if (kind[event] === StateKind.Locked) this.locked(event, asked);
    else if (asked !== undefined) return;
    else if (kind[event] === StateKind.Unlocked) this.unlock(event);
    else if (kind[event] === StateKind.Cancelled) this.cancel(event);
  }

  /** Closing a file releases the locks that were taken through that open. */
  closed(open: TokenId, row: number): void {
    for (const hold of this.heldUnderOpen.get(open) ?? []) {
      if (this.holds.columns.status[hold] === HoldStatus.Held) this.release(hold, row);
    }
    this.heldUnderOpen.delete(open);
  }

  /** A restart of either side ends a client's NLM locks. Those that it reclaims are new ones. */
  restarted(host: number, row: number): void {
    const { client, state } = this.holds.columns;
    for (const ranges of this.held.values()) {
      for (const hold of ranges.values()) {
        if (client[hold] !== host || state[hold] !== 0) continue;
        this.release(hold, row, HoldStatus.Lost);
        if (this.model.caller(row) === host && this.orphans.length < MOST_COMPARED) this.orphans.push(hold);
      }
    }
  }

  /** A one-way call has no reply to report from, so the outcome of the call's row decides for every kind. */
  private ask(event: number): void {
    const { model } = this;
    const row = this.events.row[event];
    const { action } = model.kind(row);
    const { short, failed } = model.outcome(row);
    const isRefused = (action === 'lock' || action === 'test-lock') && CONFLICT_STATUSES.includes(short);
    const inTheWay = isRefused ? this.inTheWayOf(event) : -1;
    if (isRefused) this.waits.refused(event, inTheWay);
    if (action === 'lock') {
      const hold = this.takeWaiting(event) ?? this.create(event);
      const { askedRow, status, blocker } = this.holds.columns;
      if (askedRow[hold] === NO_ROW) askedRow[hold] = row;
      blocker[hold] ||= inTheWay + 1;
      this.asked.set(row, hold);
      if (short === 'OK') this.grant(hold, event);
      else if (failed && short !== 'BLOCKED') endHold(this.holds, hold, HoldStatus.Denied, row);
      else {
        status[hold] = HoldStatus.Waiting;
        rangesOf(this.waiting, this.holders[hold]).set(this.events.offset[event], hold);
      }
    } else if (short === 'OK' && (action === 'unlock' || action === 'cancel-lock')) {
      this.asked.set(row, -1);
      if (action === 'unlock') this.unlock(event);
      else this.cancel(event);
    }
  }

  private locked(event: number, asked: number | undefined): void {
    const { state, parent } = this.events;
    let hold = asked ?? this.takeWaiting(event);
    if (hold === undefined) {
      // A grant that is sent again, or confirmed by its answer, is the lock that is held already.
      if (this.held.get(this.holderAt(event))?.has(this.events.offset[event])) return;
      hold = this.create(event);
    }
    if (hold < 0) return;
    const { columns } = this.holds;
    if (columns.grantedRow[hold] === NO_ROW) this.grant(hold, event);
    if (!this.hasStateids(event)) return;
    columns.state[hold] = state[event] || columns.state[hold];
    columns.parent[hold] ||= parent[event];
    if (state[event] !== 0 && !this.byState.has(state[event])) this.byState.set(state[event], hold);
    this.tieToOpen(hold);
  }

  private conflicts(hold: number, event: number): boolean {
    const { offset, length, exclusive } = this.holds.columns;
    const wanted = this.events;
    const start = Math.max(offset[hold], wanted.offset[event]);
    const end = Math.min(offset[hold] + length[hold], wanted.offset[event] + wanted.length[event]);
    return start < end && (exclusive[hold] | wanted.exclusive[event]) === 1;
  }

  /** The lock for which a request was refused, or -1. Failing one that is held, it is one that should be gone. */
  private inTheWayOf(event: number): number {
    const { model, lastReleased } = this;
    const { client, endRow } = this.holds.columns;
    const row = this.events.row[event];
    const asker = this.holderAt(event);
    const isInTheWay = (hold: number): boolean =>
      (this.holders[hold] !== asker || client[hold] !== model.client(row)) && this.conflicts(hold, event);
    let left = MOST_COMPARED;
    for (const ranges of this.held.values()) {
      if (left <= 0) break;
      const compared =
        ranges.size <= MOST_COMPARED ? ranges.values() : [ranges.get(this.events.offset[event])];
      for (const hold of compared) if (hold !== undefined && isInTheWay(hold)) return hold;
      left -= ranges.size;
    }
    // The server may have run an unlock that was still in flight after this request.
    const wasUnlocking =
      lastReleased >= 0 && model.answeredFrame(endRow[lastReleased]) > model.sentFrame(row);
    if (wasUnlocking && isInTheWay(lastReleased)) return lastReleased;
    return this.orphans.findLast((hold) => this.conflicts(hold, event)) ?? -1;
  }

  private grant(hold: number, event: number): void {
    const { offset, length, status, grantedRow, takenRow } = this.holds.columns;
    const row = this.events.row[event];
    status[hold] = HoldStatus.Held;
    grantedRow[hold] = takenRow[hold] = row;
    this.waits.ended(event, true);
    this.orphans = this.orphans.filter((orphan) => !this.conflicts(orphan, event));
    // An owner's new lock takes the place of whatever it held in that range.
    this.releaseRange(this.holders[hold], offset[hold], offset[hold] + length[hold], row);
    rangesOf(this.held, this.holders[hold]).set(offset[hold], hold);
  }

  private unlock(event: number): void {
    const { offset, length, row } = this.events;
    this.releaseRange(this.holderAt(event), offset[event], offset[event] + length[event], row[event]);
  }

  private cancel(event: number): void {
    this.waits.ended(event, false);
    const hold = this.takeWaiting(event);
    if (hold !== undefined) endHold(this.holds, hold, HoldStatus.Cancelled, this.events.row[event]);
  }

  /** What is left of a lock on either side of the range goes on as a lock of its own. */
  private releaseRange(holder: number, start: number, end: number, row: number): void {
    const ranges = this.held.get(holder);
    if (ranges === undefined) return;
    const compareAll = ranges.size <= MOST_COMPARED || (start === 0 && end === Infinity);
    for (const hold of compareAll ? [...ranges.values()] : [ranges.get(start)]) {
      if (hold === undefined) continue;
      const low = this.holds.columns.offset[hold];
      const high = low + this.holds.columns.length[hold];
      if (high <= start || low >= end) continue;
      this.release(hold, row);
      if (low < start) this.keepPart(hold, low, start, row);
      if (high > end) this.keepPart(hold, end, high, row);
    }
  }

  private release(hold: number, row: number, how: number = HoldStatus.Released): void {
    endHold(this.holds, hold, how, row);
    this.lastReleased = hold;
    const ranges = this.held.get(this.holders[hold]);
    ranges?.delete(this.holds.columns.offset[hold]);
    if (ranges?.size === 0) this.held.delete(this.holders[hold]);
  }

  private keepPart(whole: number, start: number, end: number, row: number): void {
    const part = this.holds.append();
    const { columns } = this.holds;
    for (const column of Object.values(columns)) column[part] = column[whole];
    this.holders[part] = this.holders[whole];
    columns.offset[part] = start;
    columns.length[part] = end - start;
    columns.grantedRow[part] = row;
    columns.askedRow[part] = NO_ROW;
    columns.blocker[part] = 0;
    endHold(this.holds, part, HoldStatus.Held, NO_ROW);
    this.tieToOpen(part);
    rangesOf(this.held, this.holders[part]).set(start, part);
  }

  private create(event: number): number {
    const hold = addHold(this.holds, this.model, HoldKind.Lock, event);
    const { owner, state, parent } = this.holds.columns;
    this.holders[hold] = this.holderAt(event);
    if (!this.hasStateids(event)) state[hold] = 0;
    const first = this.byState.get(this.events.state[event]);
    if (first !== undefined) [owner[hold], parent[hold]] = [owner[first], parent[first]];
    return hold;
  }

  private tieToOpen(hold: number): void {
    const open = this.holds.columns.parent[hold];
    if (open === 0) return;
    const locks = this.heldUnderOpen.get(open);
    if (locks === undefined) this.heldUnderOpen.set(open, [hold]);
    else locks.push(hold);
  }

  private takeWaiting(event: number): number | undefined {
    const ranges = this.waiting.get(this.holderAt(event));
    const hold = ranges?.get(this.events.offset[event]);
    if (hold === undefined || this.holds.columns.length[hold] !== this.events.length[event]) return undefined;
    ranges?.delete(this.events.offset[event]);
    return hold;
  }

  /** One number for each owner: from its token or, before NFSv4 has given it one, from its host and its name. */
  private holderAt(event: number): number {
    const { state, owner, row } = this.events;
    const first = this.byState.get(state[event]);
    if (first !== undefined) return this.holders[first];
    if (state[event] !== 0) return -state[event];
    return this.model.client(row[event]) * this.model.trace.names.end + owner[event];
  }

  /** NLM's tokens stand for owners, and are not for people to see. */
  private hasStateids(event: number): boolean {
    return this.model.kind(this.events.row[event]).definition?.operations !== undefined;
  }
}

function rangesOf(byHolder: Map<number, LocksByOffset>, holder: number): LocksByOffset {
  let ranges = byHolder.get(holder);
  if (ranges === undefined) byHolder.set(holder, (ranges = new Map()));
  return ranges;
}
