import { radixOrder } from '../base/radix-sort';
import type { Analysis } from '../findings/analysis';
import type { Rows } from '../findings/finding';
import { Flag } from '../trace/layouts';
import type { Trace } from '../trace/trace';
import { pathRanks } from './path-ranks';
import { allRows } from './time-order';

/** By row: a whole number to sort by, or NaN where the row has no value. The result is only read. */
type KeyMaker = (analysis: Analysis) => Float64Array;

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

function lookUp(column: Uint16Array | Uint32Array, length: number, ranks: Float64Array): Float64Array {
  const keys = new Float64Array(length);
  for (let row = 0; row < length; row++) keys[row] = ranks[column[row]];
  return keys;
}

function byColumn(name: 'time' | 'latency'): KeyMaker {
  return ({ trace: { exchanges } }) => exchanges.columns[name].subarray(0, exchanges.length);
}

/** By the address's bytes, IPv4 first, so that .9 comes before .10. */
function byHost(end: 'client' | 'server'): KeyMaker {
  return ({ trace: { hosts, connections, exchanges } }) => {
    const spell = (bytes: Uint8Array): string => String.fromCharCode(bytes.length, ...bytes);
    const hostRanks = ranksOf(
      Array.from({ length: hosts.end }, (_, host) => (host ? spell(hosts.bytes(host)) : undefined)),
    );
    const ranks = lookUp(connections.columns[end], connections.length, hostRanks);
    return lookUp(exchanges.columns.connection, exchanges.length, ranks);
  };
}

function byEntry(column: 'kind' | 'outcome', textsOf: (trace: Trace) => string[]): KeyMaker {
  return ({ trace }) =>
    lookUp(
      trace.exchanges.columns[column],
      trace.exchanges.length,
      ranksOf([undefined, ...textsOf(trace).slice(1)]),
    );
}

const KEY_MAKERS = {
  time: byColumn('time'),
  // Rows are in the order of their frames.
  frame: (analysis) => new Float64Array(allRows(analysis)),
  xid: ({ trace: { exchanges } }) => new Float64Array(exchanges.columns.xid.subarray(0, exchanges.length)),
  client: byHost('client'),
  server: byHost('server'),
  procedure: byEntry('kind', ({ kinds }) =>
    kinds.map((kind) => `${kind.name} ${kind.programName} ${kind.version}`),
  ),
  path: (analysis) => lookUp(analysis.paths.ids(), analysis.trace.exchanges.length, pathRanks(analysis)),
  // The text of a detail needs its messages decoded. It starts with the offset, where there is one.
  detail({ trace }) {
    const keys = new Float64Array(trace.exchanges.length);
    const { flags, offset } = trace.exchanges.columns;
    for (let row = 0; row < keys.length; row++) keys[row] = flags[row] & Flag.Range ? offset[row] : NaN;
    return keys;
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
  if (!Object.hasOwn(KEY_MAKERS, column)) return (rows ?? allRows(analysis)).slice();
  const keys = KEY_MAKERS[column as SortColumn](analysis);
  if (!rows) return radixOrder(keys, descending);
  const order = radixOrder(lookUp(rows, rows.length, keys), descending);
  for (let at = 0; at < order.length; at++) order[at] = rows[order[at]];
  return order;
}
