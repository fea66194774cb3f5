import { StateKind, type HandleId, type TokenId } from '../../protocols/facts';
import type { Trace } from '../../trace/trace';
import type { Paths } from '../paths/paths';
import { addHold, emptyHolds, endHold, HoldKind, HoldStatus, NO_ROW, type Holds } from './hold-table';
import { Locks } from './locks';

/** Ties the steps of a file's opens and delegations together by stateid, and those of its locks by owner. */
export function holdsOf(trace: Trace, paths: Paths, handle: HandleId): Holds {
  const events = trace.stateEvents.columns;
  const holds = emptyHolds();
  const locks = new Locks(trace, holds);
  const current = new Map<TokenId, number>();

  /** A hold whose start is not in the capture is added when it is first mentioned. */
  const holdFor = (kind: number, event: number): number => {
    const hold = current.get(events.state[event]) ?? addHold(holds, trace, kind, event);
    if (events.state[event] !== 0) current.set(events.state[event], hold);
    return hold;
  };

  const restarts = restartsOf(trace, trace.handles.server(handle)).reverse();
  const restartBefore = (row: number) => {
    for (let next = restarts.at(-1); next !== undefined && next.row < row; next = restarts.at(-1)) {
      locks.restarted(next.client, next.row);
      restarts.pop();
    }
  };

  for (let event = 0; event < trace.stateEvents.length; event++) {
    const row = events.row[event];
    if (paths.real(events.handle[event], row) !== handle) continue;
    restartBefore(row);
    const kind = events.kind[event];
    if (kind === StateKind.Opened || kind === StateKind.Delegated) {
      const hold = holdFor(kind === StateKind.Opened ? HoldKind.Open : HoldKind.Delegation, event);
      const { askedRow, grantedRow, exclusive } = holds.columns;
      // Opening again under the same stateid widens the open that is there.
      if (grantedRow[hold] === NO_ROW) askedRow[hold] = grantedRow[hold] = row;
      exclusive[hold] |= events.exclusive[event];
    } else if (kind === StateKind.Recalled) {
      const hold = holdFor(HoldKind.Delegation, event);
      holds.columns.recalledRow[hold] = Math.min(holds.columns.recalledRow[hold], row);
    } else if (kind === StateKind.Closed || kind === StateKind.Returned) {
      const hold = holdFor(kind === StateKind.Closed ? HoldKind.Open : HoldKind.Delegation, event);
      endHold(holds, hold, HoldStatus.Released, row);
      current.delete(events.state[event]);
      locks.closed(events.state[event], row);
    } else {
      locks.add(event);
    }
  }
  restartBefore(Infinity);
  return holds;
}

/** NSM notices to or from a server. `client` is the host that has lost its locks on it. */
function restartsOf({ exchanges, connections, kinds }: Trace, server: number) {
  const isNotice = kinds.map(({ action }) => action === 'notify-restart');
  const restarts: { row: number; client: number }[] = [];
  if (!isNotice.includes(true)) return restarts;
  const { kind, connection } = exchanges.columns;
  for (let row = 0; row < exchanges.length; row++) {
    if (!isNotice[kind[row]]) continue;
    const [from, to] = [
      connections.columns.client[connection[row]],
      connections.columns.server[connection[row]],
    ];
    if (from === server || to === server) restarts.push({ row, client: from === server ? to : from });
  }
  return restarts;
}
