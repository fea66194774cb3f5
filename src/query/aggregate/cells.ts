import { idArray, type Ids } from '../../base/id-array';
import { PairIds } from '../../base/pair-map';
import { Flag } from '../../trace/layouts';
import type { Trace } from '../../trace/trace';

/** The groupings of a summary, which share their passes over the rows. */
export const TOTALS = ['all', 'procedure', 'client', 'server'] as const;
export type Total = (typeof TOTALS)[number];

/** A cell holds the exchanges of one kind between one client and one server, so each total's groups are made of cells. */
export interface Cells {
  /** By row. */
  cells: Ids;
  end: number;
  /** The key of the group that a cell lies in: see `Grouping`. */
  keyOf: Record<Total, (cell: number) => number>;
}

/** Every kind has a cell for every pair, which is quick to find. Past this many, that costs more than it saves. */
const MOST_CELLS = 2 ** 20;

/** Null if there would be too many. */
export function cellsOf(trace: Trace): Cells | null {
  const kinds = trace.kinds.length;
  const { client, server } = trace.connections.columns;
  const pairs = new PairIds();
  const [clients, servers]: number[][] = [[], []];
  // Two for each connection: with its caller as the client and, for a callback, as the server.
  const firstCells = new Uint32Array(2 * trace.connections.length).map((_, side) => {
    const [one, other] = side & 1 ? [server, client] : [client, server];
    const pair = pairs.add(one[side >> 1], other[side >> 1]);
    clients[pair] = one[side >> 1];
    servers[pair] = other[side >> 1];
    return pair * kinds;
  });
  const end = pairs.size * kinds;
  if (end > MOST_CELLS) return null;
  // No narrower than the kinds' column: the loops over keys are compiled again for each type of array.
  const cells = idArray(trace.exchanges.length, Math.max(end, 2 ** 16));
  place(trace, firstCells, cells);
  const keyOf: Cells['keyOf'] = {
    all: () => 0,
    procedure: (cell) => cell % kinds,
    client: (cell) => clients[Math.floor(cell / kinds)],
    server: (cell) => servers[Math.floor(cell / kinds)],
  };
  return { cells, end, keyOf };
}

function place({ exchanges }: Trace, firstCells: Uint32Array, cells: Ids): void {
  const { connection, flags, kind } = exchanges.columns;
  for (let row = 0; row < cells.length; row++)
    cells[row] = firstCells[2 * connection[row] + (flags[row] & Flag.Callback ? 1 : 0)] + kind[row];
}
