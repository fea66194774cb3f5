import type { Action } from '../../../protocols/program';
import { NFS_PROGRAM } from '../../../protocols/program-names';
import { Flag, Transport, UNKNOWN_MODE } from '../../../trace/layouts';
import type { Kind, Outcome, Trace } from '../../../trace/trace';
import type { Paths } from '../../analysis';
import { PairIds } from '../../pair-ids';
import { Census } from './census';
import { groupBy, medianOf, mergeRows, where, type RowList } from './groups';
import { Words } from './words';

/**
 * What every rule is given: a finished trace, its rows sorted by what they are, and questions about a row.
 * "Client" and "server" are those of NFS, also in a callback, and a "pair" is one client with one server.
 */
export class Survey {
  /** The exchanges' columns. */
  readonly is: Trace['exchanges']['columns'];
  readonly length: number;
  readonly census: Census;
  readonly say = new Words(this);
  readonly pairs: number;
  /** By pair. The last row is 0 if it has none. */
  readonly nfsCalls: Uint32Array;
  readonly lastRow: Uint32Array;
  /** Two for each connection: with its caller as the client, and as the server. */
  readonly pairIds: Uint32Array;
  private readonly results = new Map<unknown, unknown>();
  private readonly usualLatencies = new Map<number, number>();

  constructor(
    readonly trace: Trace,
    readonly paths: Paths,
  ) {
    this.is = trace.exchanges.columns;
    this.length = trace.exchanges.length;
    this.census = new Census(trace);
    const { client, server } = trace.connections.columns;
    const ids = new PairIds();
    this.pairIds = new Uint32Array(2 * trace.connections.length);
    for (let on = 0; on < trace.connections.length; on++) {
      this.pairIds[2 * on] = ids.add(client[on], server[on]);
      this.pairIds[2 * on + 1] = ids.add(server[on], client[on]);
    }
    this.pairs = ids.size;
    this.nfsCalls = new Uint32Array(ids.size);
    this.lastRow = new Uint32Array(ids.size);
    this.census.lastRow.forEach((row, on) => {
      const pair = this.pairIds[2 * on];
      this.nfsCalls[pair] += this.census.nfsCalls[on];
      this.lastRow[pair] = Math.max(this.lastRow[pair], row);
    });
  }

  /** Work that several rules share is done when the first asks for it. */
  shared<Result>(make: (survey: Survey) => Result): Result {
    if (!this.results.has(make)) this.results.set(make, make(this));
    return this.results.get(make) as Result;
  }

  rowsOfKinds(keep: (kind: Kind) => boolean): Uint32Array {
    const lists = this.census.byKind.filter((rows, kind) => rows.length > 0 && keep(this.trace.kinds[kind]));
    return lists.length === 1 ? lists[0] : mergeRows(lists, this.length);
  }

  nfsRows(...actions: Action[]): Uint32Array {
    return this.rowsOfKinds(({ program, action }) => program === NFS_PROGRAM && actions.includes(action));
  }

  /** Rows that ended in one of these statuses, by their names across versions. */
  failedWith(statuses: readonly string[]): Uint32Array {
    const wanted = this.trace.outcomes.map(({ short }) => statuses.includes(short));
    if (!wanted.includes(true)) return new Uint32Array(0);
    return where(this.census.failed, (row) => wanted[this.is.outcome[row]]);
  }

  /** Rows with any of these flags, which must be among those that the census finds unusual. */
  flagged(flags: number): Uint32Array {
    return where(this.census.unusual, (row) => this.has(row, flags));
  }

  /** The rows of each client and server, and within those of each value of the columns. */
  byPair(rows: RowList, ...columns: RowList[]): Uint32Array[] {
    return groupBy(rows, this.pair, ...columns.map((column) => (row: number) => column[row]));
  }

  readonly pair = (row: number): number =>
    this.pairIds[2 * this.is.connection[row] + (this.has(row, Flag.Callback) ? 1 : 0)];
  readonly client = (row: number): number =>
    this.has(row, Flag.Callback) ? this.callee(row) : this.caller(row);
  readonly server = (row: number): number =>
    this.has(row, Flag.Callback) ? this.caller(row) : this.callee(row);
  readonly caller = (row: number): number => this.trace.connections.columns.client[this.is.connection[row]];
  readonly callee = (row: number): number => this.trace.connections.columns.server[this.is.connection[row]];
  readonly socket = (row: number): number => this.trace.connections.columns.socket[this.is.connection[row]];
  readonly latency = (row: number): number => this.is.latency[row];

  has(row: number, flags: number): boolean {
    return (this.is.flags[row] & flags) !== 0;
  }

  kind(row: number): Kind {
    return this.trace.kinds[this.is.kind[row]];
  }

  does(row: number, ...actions: Action[]): boolean {
    return actions.includes(this.kind(row).action);
  }

  isNfs(row: number): boolean {
    return this.kind(row).program === NFS_PROGRAM;
  }

  isUdp(row: number): boolean {
    return this.trace.connections.columns.transport[this.is.connection[row]] === Transport.Udp;
  }

  outcome(row: number): Outcome {
    return this.trace.outcomes[this.is.outcome[row]];
  }

  succeeded(row: number): boolean {
    return this.outcome(row).short === 'OK';
  }

  firstFrame(row: number): number {
    return this.is.callFrame[row] || this.is.replyFrame[row];
  }

  lastFrame(row: number): number {
    return this.is.replyFrame[row] || this.is.callFrame[row];
  }

  /** When the reply came or, without one, when the call was sent. */
  endTime(row: number): number {
    return this.is.time[row] + (this.is.latency[row] || 0);
  }

  /** The server had answered `earlier` before `later` was sent, so it ran them in that order. */
  isBefore(earlier: number, later: number): boolean {
    return this.is.replyFrame[earlier] > 0 && this.is.replyFrame[earlier] < this.is.callFrame[later];
  }

  /** For how long the row's client went on calling its server after it. */
  wentOnFor(row: number): number {
    return this.is.time[this.lastRow[this.pair(row)]] - this.endTime(row);
  }

  /** For how long at least one of the rows was waiting for its reply. */
  timeWaiting(rows: RowList): number {
    const { time, latency } = this.is;
    let [total, until] = [0, -Infinity];
    for (let at = 0; at < rows.length; at++) {
      const end = time[rows[at]] + latency[rows[at]];
      if (!(end > until && latency[rows[at]] > 0)) continue;
      total += end - Math.max(until, time[rows[at]]);
      until = end;
    }
    return total;
  }

  /** The median for the row's procedure. */
  usualLatency(row: number): number {
    const kind = this.is.kind[row];
    if (!this.usualLatencies.has(kind))
      this.usualLatencies.set(kind, medianOf(this.census.byKind[kind], this.is.latency));
    return this.usualLatencies.get(kind) ?? NaN;
  }

  /** The entry of `attributeChanges` with a mode that held at a row, or else the first after it; or -1. */
  attributesAt(handle: number, row: number): number {
    const { row: seenAt, previous, mode } = this.trace.attributeChanges.columns;
    let found = -1;
    for (
      let entry = handle ? this.trace.handles.lastAttributes(handle) : -1;
      entry >= 0;
      entry = previous[entry] - 1
    ) {
      if (mode[entry] !== UNKNOWN_MODE) found = entry;
      if (seenAt[entry] <= row) break;
    }
    return found;
  }
}
