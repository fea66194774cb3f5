import { LIMITS, type Limits } from '../base/limits';
import type { CaptureReport, PacketSource } from '../capture/capture';
import { Buffers } from '../net/buffers';
import { Network } from '../net/network';
import type { Message } from '../rpc/message';
import { rpcOver } from '../rpc/transport-sink';
import { Catalogue } from './catalogue';
import { countMessages, countPackets } from './health';
import { Indexer } from './indexer';
import { Flag, INCOMPLETE } from './layouts';
import { isUnanswered } from './rows';
import { TraceTables } from './tables';
import type { Trace } from './trace';

export interface IndexOptions {
  /** Ends the pass early; what was read is kept. */
  signal?: AbortSignal;
  /** The trace is live: its rows can be read and decoded, and keep their numbers. */
  onProgress?: (fraction: number | null, trace: Trace) => void | Promise<void>;
  limits?: Partial<Limits>;
  /** Sees each message, with the frames that carried it. */
  onMessage?: (xid: number, message: Message) => void;
}

/**
 * The one pass over a capture: packets become streams, streams messages, and messages exchanges. Each exchange is a
 * row of typed columns, and what programs report goes into logs beside them, so that the pass makes no object for a
 * packet. A row keeps only what filters and rules need, and where its messages lie; the rest is decoded on demand,
 * by reading those bytes again.
 */
export async function indexCapture(source: PacketSource, options: IndexOptions = {}): Promise<Trace> {
  const buffers = new Buffers({ ...LIMITS, ...options.limits });
  const catalogue = new Catalogue(buffers);
  const trace = new TraceTables(source, catalogue);
  const indexer = new Indexer(trace, catalogue, buffers, options.onMessage);
  const network = new Network(rpcOver(indexer, buffers), trace.hosts, buffers);

  const stop = new AbortController();
  const abort = (): void => stop.abort();
  if (options.signal?.aborted) abort();
  options.signal?.addEventListener('abort', abort);
  const onProgress = (fraction: number | null): void | Promise<void> => {
    if (indexer.isFull) abort();
    trace.origin = network.clock.origin;
    trace.revision++;
    settle(trace);
    trace.forecast.factor = fraction ? 1 / fraction : 1;
    countPackets(trace.health, network);
    return options.onProgress?.(fraction, trace);
  };
  const report = await source.scan(network, { signal: stop.signal, onProgress }).finally(() => {
    options.signal?.removeEventListener('abort', abort);
  });

  network.finish();
  if (indexer.isFull) {
    buffers.warnings.add(
      `The capture holds more than ${buffers.limits.exchanges} exchanges; only the first were read. Split it with editcap -c.`,
    );
  }
  conclude(trace, network, { ...report, stopped: report.stopped && !indexer.isFull }, buffers);
  return trace;
}

function settle(trace: TraceTables): void {
  const { length, columns } = trace.exchanges;
  const awaitsMore = (row: number): boolean =>
    (columns.flags[row] & (Flag.Call | INCOMPLETE)) !== Flag.Call || isUnanswered(trace, row);
  while (trace.settledRows < length && !awaitsMore(trace.settledRows)) trace.settledRows++;
}

function conclude(trace: TraceTables, network: Network, report: CaptureReport, buffers: Buffers): void {
  const { health } = trace;
  trace.origin = network.clock.origin;
  trace.revision++;
  trace.hostNames = report.hostNames;
  trace.isFinished = true;
  trace.settledRows = trace.exchanges.length;
  countPackets(health, network);
  countMessages(trace);
  if (network.fragments.headless > 0)
    network.other.add('IP fragments without their first', network.fragments.headless);
  health.formats = report.formats;
  health.snapLength = report.snapLength;
  health.dropped = report.dropped;
  health.stopped = report.stopped;
  health.tlsConnections = network.other.tlsConnections;
  health.otherTraffic = network.other.list();
  health.warnings = [
    ...report.warnings,
    ...[...buffers.warnings].map((message) => ({ kind: 'limit' as const, message })),
  ];
}
