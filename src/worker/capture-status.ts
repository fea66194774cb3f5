import type { Trace } from '../trace/trace';
import type { Shown } from './exchange-list';
import type { CaptureStatus } from './messages';

/** Of a trace that is still being read, the first rows are enough to size the table's columns by. */
const ROWS_SAMPLED = 1000;
const ADDRESSES_SAMPLED = 1000;

type Hosts = Pick<CaptureStatus, 'clients' | 'servers' | 'longestAddress' | 'oneCaller' | 'oneCallee'>;

function hostsOn({ connections }: Trace, chosen: Uint8Array): { callers: Set<number>; callees: Set<number> } {
  const { client, server } = connections.columns;
  const [callers, callees] = [new Set<number>(), new Set<number>()];
  for (let at = chosen.indexOf(1); at >= 0; at = chosen.indexOf(1, at + 1)) {
    callers.add(client[at]);
    callees.add(server[at]);
  }
  return { callers, callees };
}

/** Servers call their clients too, for locks and callbacks, so it is the NFS calls that tell who is which. */
function countHosts(trace: Trace, rows: number): Hosts {
  const { connection, kind } = trace.exchanges.columns;
  const isNfs = Uint8Array.from(trace.kinds, ({ programName }) => Number(programName === 'NFS'));
  const used = new Uint8Array(trace.connections.length);
  const usedForNfs = new Uint8Array(used.length);
  for (let row = 0; row < rows; row++) {
    used[connection[row]] = 1;
    usedForNfs[connection[row]] |= isNfs[kind[row]];
  }
  const all = hostsOn(trace, used);
  const roles = usedForNfs.includes(1) ? hostsOn(trace, usedForNfs) : all;
  const sampled = [...all.callees, ...all.callers].slice(0, ADDRESSES_SAMPLED);
  return {
    clients: roles.callers.size,
    servers: roles.callees.size,
    oneCaller: all.callers.size === 1,
    oneCallee: all.callees.size === 1,
    longestAddress: Math.max(0, ...sampled.map((host) => trace.hosts.text(host).length)),
  };
}

export function infoOf(
  { trace, findings = [] }: Shown,
  stage: Pick<CaptureStatus, 'serial' | 'phase' | 'progress'>,
): CaptureStatus {
  const { source: capture, health, exchanges } = trace;
  return {
    ...stage,
    names: [...capture.names],
    size: capture.size,
    fingerprint: capture.fingerprint,
    origin: trace.origin,
    start: health.start,
    end: health.end,
    exchanges: exchanges.length,
    ...countHosts(
      trace,
      stage.phase === 'ready' ? exchanges.length : Math.min(exchanges.length, ROWS_SAMPLED),
    ),
    findings: findings.filter(({ severity }) => severity !== 'info').length,
    warnings: health.warnings.map(({ message }) => message),
    stopped: health.stopped,
  };
}
