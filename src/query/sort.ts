import type { Analysis, Rows } from '../analysis/analysis';
import { Flag } from '../trace/layouts';
import type { Trace } from '../trace/trace';
import { pathRanks } from './path-ranks';
import { radixOrder } from './radix-sort';

/** Fills `keys[row]` with a whole number to sort by, or with NaN where the row has no value. */
type KeyMaker = (analysis: Analysis, keys: Float64Array) => void;

/** Each id's place among the texts, which are compared by code unit; NaN for an id without one. */
function ranksOf(texts: readonly (string | undefined)[]): Float64Array {
  const ids: number[] = [];
  for (let id = 0; id < texts.length; id++) if (texts[id] !== undefined) ids.push(id);
  ids.sort((a, b) => (texts[a]! < texts[b]! ? -1 : texts[a] === texts[b] ? 0 : 1));
  const ranks = new Float64Array(texts.length).fill(NaN);
  ids.forEach(
    (id, place) =>
      (ranks[id] = place > 0 && texts[ids[place - 1]] === texts[id] ? ranks[ids[place - 1]] : place),
  );
  return ranks;
}

function lookUp(keys: Float64Array, column: Uint16Array | Uint32Array, ranks: Float64Array): void {
  for (let row = 0; row < keys.length; row++) keys[row] = ranks[column[row]];
}

function byColumn(name: 'time' | 'latency' | 'xid'): KeyMaker {
  return ({ trace }, keys) => keys.set(trace.exchanges.columns[name].subarray(0, keys.length));
}

/** By the address's bytes, IPv4 first, so that .9 comes before .10. */
function byHost(end: 'client' | 'server'): KeyMaker {
  return ({ trace: { hosts, connections, exchanges } }, keys) => {
    const spell = (bytes: Uint8Array): string => String.fromCharCode(bytes.length, ...bytes);
    const hostRanks = ranksOf(
      Array.from({ length: hosts.end }, (_, host) => (host ? spell(hosts.bytes(host)) : undefined)),
    );
    const ranks = new Float64Array(connections.length);
    lookUp(ranks, connections.columns[end], hostRanks);
    lookUp(keys, exchanges.columns.connection, ranks);
  };
}

function byEntry(column: 'kind' | 'outcome', textsOf: (trace: Trace) => string[]): KeyMaker {
  return ({ trace }, keys) =>
    lookUp(keys, trace.exchanges.columns[column], ranksOf([undefined, ...textsOf(trace).slice(1)]));
}

const KEY_MAKERS = {
  time: byColumn('time'),
  // Rows are in the order of their frames.
  frame: (_, keys) => keys.forEach((_key, row) => (keys[row] = row)),
  xid: byColumn('xid'),
  client: byHost('client'),
  server: byHost('server'),
  procedure: byEntry('kind', ({ kinds }) =>
    kinds.map((kind) => `${kind.name} ${kind.programName} ${kind.version}`),
  ),
  path: (analysis, keys) => lookUp(keys, analysis.paths.ids(), pathRanks(analysis)),
  // The text of a detail needs its messages decoded. It starts with the offset, where there is one.
  detail({ trace }, keys) {
    const { flags, offset } = trace.exchanges.columns;
    for (let row = 0; row < keys.length; row++) keys[row] = flags[row] & Flag.Range ? offset[row] : NaN;
  },
  status: byEntry('outcome', ({ outcomes }) =>
    outcomes.map(({ failed, short }) => `${failed ? 0 : 1}${short}`),
  ),
  latency: byColumn('latency'),
} satisfies Record<string, KeyMaker>;

export type SortColumn = keyof typeof KEY_MAKERS;

/**
 * Equal rows keep their order, and those without a value come last. Failures sort before successes. A column
 * that we do not know, as a link may name, leaves the rows as they are.
 */
export function sortRows(
  analysis: Analysis,
  rows: Rows,
  column: SortColumn | (string & {}),
  descending: boolean,
): Uint32Array {
  const keys = new Float64Array(analysis.trace.exchanges.length);
  if (Object.hasOwn(KEY_MAKERS, column)) KEY_MAKERS[column as SortColumn](analysis, keys);
  if (!rows) return radixOrder(keys, descending);
  const chosen = new Float64Array(rows.length);
  lookUp(chosen, rows, keys);
  const order = radixOrder(chosen, descending);
  for (let at = 0; at < order.length; at++) order[at] = rows[order[at]];
  return order;
}
