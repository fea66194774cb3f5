import type { Analysis } from '../findings/analysis';
import { CREATE_MODES, STABILITIES } from '../protocols/facts';
import type { StoredExchange } from '../trace/decoded';
import { Flag } from '../trace/layouts';
import type { Trace } from '../trace/trace';
import { visible } from './escape';
import { type Exchange, exchangeOf } from './exchange';

type Cell = string | number | null | undefined;
type Column = (exchange: Exchange, trace: Trace, row: number) => Cell;

function flagged(flag: number, column: 'offset' | 'count' | 'transferred'): Column {
  return (_, { exchanges: { columns } }, row) => (columns.flags[row] & flag ? columns[column][row] : null);
}

function named(names: readonly string[], column: 'stable' | 'committed' | 'createMode'): Column {
  return (_, { exchanges }, row) => names[exchanges.columns[column][row] - 1];
}

/** New columns go at the end, since scripts count them. */
const COLUMNS: Record<string, Column> = {
  id: ({ id }) => id,
  time: ({ call, reply }) => (call ?? reply)?.time,
  call_frame: ({ call }) => call?.frame,
  reply_frame: ({ reply }) => reply?.frame,
  xid: ({ xid }) => xid,
  transport: ({ transport }) => transport,
  client: ({ client }) => client.address,
  client_port: ({ client }) => client.port,
  server: ({ server }) => server.address,
  server_port: ({ server }) => server.port,
  program: ({ programName }) => programName,
  version: ({ version }) => version,
  procedure: ({ operation, procedureName }) => operation ?? procedureName,
  status: (_, { outcomes, exchanges }, row) => outcomes[exchanges.columns.outcome[row]].name,
  latency_ns: ({ latencyNs }) => latencyNs,
  retransmits: ({ retransmits }) => retransmits,
  uid: ({ call }) => call?.auth?.uid,
  gid: ({ call }) => call?.auth?.gid,
  handle: ({ handle }) => handle,
  name: (_, { names, exchanges: { columns } }, row) =>
    columns.name[row] ? names.text(columns.name[row]) : null,
  path: ({ path }) => path,
  offset: flagged(Flag.Range, 'offset'),
  count: flagged(Flag.Range, 'count'),
  transferred: flagged(Flag.Transferred, 'transferred'),
  stable: named(STABILITIES, 'stable'),
  committed: named(STABILITIES, 'committed'),
  createmode: named(CREATE_MODES, 'createMode'),
  damage: ({ call, reply }) =>
    (['incomplete', 'malformed', 'encrypted'] as const)
      .filter((word) => call?.[word] ?? reply?.[word])
      .join(' '),
  call: ({ call }) => call?.summary,
  reply: ({ reply }) => reply?.summary,
};

const CELLS = Object.values(COLUMNS);
// Also after a semicolon, where a spreadsheet in much of Europe starts a new cell.
const FORMULA = /(^|;)(?=[\s"]*[=+\-@＝＋－＠])/g;

export const CSV_HEADER = `${Object.keys(COLUMNS).join(',')}\n`;

function cellText(cell: Cell): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  const text = visible(cell).replace(FORMULA, "$1'");
  return /[",;]|^\s|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function csvLine(analysis: Analysis, stored: StoredExchange): string {
  const exchange = exchangeOf(analysis, stored);
  return `${CELLS.map((column) => cellText(column(exchange, analysis.trace, stored.row))).join(',')}\n`;
}
