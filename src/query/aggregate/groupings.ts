import { idArray, type Ids } from '../../base/id-array';
import type { Paths } from '../../model/paths/paths';
import { STABILITIES } from '../../protocols/facts';
import { Flag, Transport } from '../../trace/layouts';
import type { Kind, Trace } from '../../trace/trace';

/**
 * A group's key is: 0 for `all`; an index into `Trace.kinds`; a host; a host; a connection; a real handle; a
 * position in STABILITIES, plus one. A callback counts for the client that receives it.
 */
export type Grouping = 'all' | 'procedure' | 'client' | 'server' | 'connection' | 'file' | 'stability';

export interface Keys {
  /** Keys are less than `end`. A row whose key is less than `first` is in no group. */
  first: number;
  end: number;
  label(key: number): string;
}

export interface Groups extends Keys {
  /** By row. */
  keys: Ids;
}

export function groupsOf(trace: Trace, paths: Paths, grouping: Grouping): Groups {
  return { ...keysOf(trace, paths, grouping), keys: keysByRow(trace, paths, grouping) };
}

export function keysOf(trace: Trace, paths: Paths, grouping: Grouping): Keys {
  switch (grouping) {
    case 'all':
      return { first: 0, end: 1, label: () => 'All' };
    case 'procedure':
      return { first: 0, end: trace.kinds.length, label: (key) => kindLabel(trace.kinds[key]) };
    case 'client':
    case 'server':
      return { first: 1, end: trace.hosts.end, label: (key) => trace.hosts.text(key) };
    case 'connection':
      return { first: 0, end: trace.connections.length, label: (key) => connectionLabel(trace, key) };
    case 'file':
      return { first: 1, end: trace.handles.end, label: (key) => paths.at(key, Infinity) };
    case 'stability':
      return { first: 1, end: STABILITIES.length + 1, label: (key) => STABILITIES[key - 1] };
  }
}

function keysByRow(trace: Trace, paths: Paths, grouping: Grouping): Ids {
  const { length, columns } = trace.exchanges;
  if (grouping === 'all') return new Uint16Array(length);
  if (grouping === 'client' || grouping === 'server') return hostsOf(trace, grouping);
  if (grouping === 'file') return paths.files();
  const column = { procedure: columns.kind, connection: columns.connection, stability: columns.stable }[
    grouping
  ];
  return column.subarray(0, length);
}

/** `NFSv3 GETATTR`, `MOUNTv3 MNT`, `400123 v1 7`. */
function kindLabel({ program, programName, version, name }: Kind): string {
  if (program < 0) return '(reply without a call)';
  return `${programName}${/^[A-Z]+$/.test(programName) ? '' : ' '}v${version} ${name}`;
}

function hostsOf({ exchanges, connections, hosts: { end } }: Trace, role: 'client' | 'server'): Ids {
  const { connection, flags } = exchanges.columns;
  const usual = connections.columns[role];
  const reversed = connections.columns[role === 'client' ? 'server' : 'client'];
  // No narrower than the other keys: the loops over them are compiled again for each type of array.
  const hosts = idArray(exchanges.length, Math.max(end, 2 ** 16));
  for (let row = 0; row < hosts.length; row++) {
    hosts[row] = flags[row] & Flag.Callback ? reversed[connection[row]] : usual[connection[row]];
  }
  return hosts;
}

function connectionLabel({ connections, hosts }: Trace, connection: number): string {
  const { client, clientPort, server, serverPort, transport } = connections.columns;
  const endpoint = (host: number, port: number) => {
    const address = hosts.text(host);
    return address.includes(':') ? `[${address}]:${port}` : `${address}:${port}`;
  };
  const from = endpoint(client[connection], clientPort[connection]);
  const to = endpoint(server[connection], serverPort[connection]);
  return `${from} → ${to} ${transport[connection] === Transport.Tcp ? 'TCP' : 'UDP'}`;
}
