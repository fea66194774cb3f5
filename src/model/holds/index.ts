import { cached, firstWhere, groupBy, indexesWhere, numbersBelow, where } from '../../base';
import { type HandleId, StateKind, type TokenId } from '../../protocols';
import type { Model } from '../model';
import { addHold, emptyHolds, endHold, HoldKind, type Holds, HoldStatus, NO_ROW } from './hold-table';
import { type LockWait, LockWaits } from './lock-waits';
import { Locks } from './locks';

/** The entries of `Trace.stateEvents` by file: its real handle or, if the capture lacks that, its stand-in. */
export const stateEventsByFile = cached(({ trace, paths }: Model): Map<HandleId, Uint32Array> => {
  const { handle, row } = trace.stateEvents.columns;
  const fileOf = (event: number): HandleId => paths.real(handle[event], row[event]) || handle[event];
  const files = groupBy(numbersBelow(trace.stateEvents.length), fileOf);
  return new Map(files.map((events) => [fileOf(events[0]), events]));
});

/** The rows in which a host says that it has restarted. Its own statd also passes each notice on to its lockd. */
export const restartNotices = cached((model: Model): Uint32Array => {
  const notices = model.rowsOfKinds(({ action }) => action === 'notify-restart');
  return where(notices, (row) => model.caller(row) !== model.callee(row));
});

/** Ties the steps of a file's opens and delegations together by stateid, and those of its locks by owner. */
export const holdsOf = cached((model: Model, file: HandleId): { holds: Holds; waits: LockWait[] } => {
  const { trace, order } = model;
  const events = trace.stateEvents.columns;
  const holds = emptyHolds();
  const waits = new LockWaits(model);
  const locks = new Locks(model, holds, waits);
  const current = new Map<TokenId, number>();

  /** A hold whose start is not in the capture is added when it is first mentioned. */
  const holdFor = (kind: number, event: number): number => {
    const hold = current.get(events.state[event]) ?? addHold(holds, model, kind, event);
    if (events.state[event] !== 0) current.set(events.state[event], hold);
    return hold;
  };

  const server = trace.handles.server(file);
  const notices = restartNotices(model);
  let notified = 0;
  const restartUpTo = (end: number): void => {
    for (; notified < end; notified++) {
      const row = notices[notified];
      if (model.caller(row) === server) locks.restarted(model.callee(row), row);
      else if (model.callee(row) === server) locks.restarted(model.caller(row), row);
    }
  };

  for (const event of stateEventsByFile(model).get(file) ?? []) {
    const row = events.row[event];
    restartUpTo(order.indexFrom(notices, row));
    const kind = events.kind[event];
    if (kind === StateKind.Opened || kind === StateKind.Delegated) {
      const hold = holdFor(kind === StateKind.Opened ? HoldKind.Open : HoldKind.Delegation, event);
      const { askedRow, grantedRow, exclusive } = holds.columns;
      // Opening again under the same stateid widens the open that is there.
      if (grantedRow[hold] === NO_ROW) askedRow[hold] = grantedRow[hold] = row;
      exclusive[hold] |= events.exclusive[event];
    } else if (kind === StateKind.Recalled) {
      const hold = holdFor(HoldKind.Delegation, event);
      if (!order.precedes(holds.columns.recalledRow[hold], row)) holds.columns.recalledRow[hold] = row;
    } else if (kind === StateKind.Closed || kind === StateKind.Returned) {
      const hold = holdFor(kind === StateKind.Closed ? HoldKind.Open : HoldKind.Delegation, event);
      endHold(holds, hold, HoldStatus.Released, row);
      current.delete(events.state[event]);
      locks.closed(events.state[event], row);
    } else {
      locks.add(event);
    }
  }
  restartUpTo(notices.length);
  return { holds, waits: waits.finish() };
});

const holdsByState = cached((model: Model, file: HandleId): Map<TokenId, Uint32Array> => {
  const { length, columns } = holdsOf(model, file).holds;
  const had = indexesWhere(
    length,
    (hold) => columns.state[hold] !== 0 && columns.status[hold] !== HoldStatus.Denied,
  );
  return new Map(
    groupBy(had, (hold) => columns.state[hold]).map((holds) => [columns.state[holds[0]], holds]),
  );
});

/** The hold whose stateid a row presents, or -1. One owner's locks share theirs, so it is the last before the row. */
export function holdUsedBy(model: Model, file: HandleId, row: number): number {
  const holds = holdsByState(model, file).get(model.columns.state[row]) ?? [-1];
  const { grantedRow } = holdsOf(model, file).holds.columns;
  return holds[firstWhere(1, holds.length, (at) => model.order.precedes(row, grantedRow[holds[at]])) - 1];
}
