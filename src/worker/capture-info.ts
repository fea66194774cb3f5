import { Flag } from '../trace/layouts';
import type { Trace } from '../trace/trace';
import type { Shown } from './exchange-list';
import type { CaptureInfo } from './messages';

/** Of a trace that is still being read, the first rows are enough to size the table's columns by. */
const ROWS_SAMPLED = 1000;
const ADDRESSES_SAMPLED = 1000;

function countHosts(
  trace: Trace,
  finished: boolean,
): Pick<CaptureInfo, 'clients' | 'servers' | 'longestAddress' | 'oneCaller' | 'oneCallee'> {
  const { connections, exchanges, hosts } = trace;
  const { client, server } = connections.columns;
  const { connection, flags } = exchanges.columns;
  const seen = new Uint8Array(connections.length);
  const [Forward, Backward] = [1, 2];
  const rows = finished ? exchanges.length : Math.min(exchanges.length, ROWS_SAMPLED);
  for (let row = 0; row < rows; row++)
    seen[connection[row]] |= flags[row] & Flag.Callback ? Backward : Forward;

  const [clients, servers, callers, callees] = Array.from({ length: 4 }, () => new Set<number>());
  seen.forEach((directions, at) => {
    if (directions === 0) return;
    callers.add(client[at]);
    callees.add(server[at]);
    if (directions !== Forward) return;
    clients.add(client[at]);
    servers.add(server[at]);
  });
  const lengths = [...callees, ...callers].slice(0, ADDRESSES_SAMPLED).map((host) => hosts.text(host).length);
  return {
    clients: clients.size,
    servers: servers.size,
    oneCaller: callers.size === 1,
    oneCallee: callees.size === 1,
    longestAddress: Math.max(0, ...lengths),
  };
}

export function infoOf(
  { trace, findings = [] }: Shown,
  stage: Pick<CaptureInfo, 'serial' | 'phase' | 'progress'>,
): CaptureInfo {
  const { capture, health } = trace;
  return {
    ...stage,
    names: [...capture.names],
    size: capture.size,
    fingerprint: capture.fingerprint,
    origin: trace.origin,
    start: health.start,
    end: health.end,
    exchanges: trace.exchanges.length,
    ...countHosts(trace, stage.phase === 'ready'),
    findings: findings.filter(({ severity }) => severity !== 'info').length,
    warnings: health.warnings.map(({ message }) => message),
    stopped: health.stopped,
  };
}
