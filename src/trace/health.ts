import type { Network } from '../net/network';
import { BOTH_SIDES, Flag, INCOMPLETE, MALFORMED } from './layouts';
import { isUnanswered } from './rows';
import type { Health, Trace } from './trace';

export function emptyHealth(): Health {
  return {
    formats: [],
    packets: 0,
    bytes: 0,
    start: 0,
    end: 0,
    snapLength: null,
    truncatedPackets: 0,
    truncatedAt: 0,
    dropped: null,
    gaps: 0,
    bytesMissed: 0,
    bytesSkipped: 0,
    incompleteDatagrams: 0,
    duplicatePackets: 0,
    resentSegments: 0,
    clockStepsBack: 0,
    calls: 0,
    replies: 0,
    retransmissions: 0,
    unanswered: 0,
    repliesWithoutCall: 0,
    incompleteMessages: 0,
    malformedMessages: 0,
    encryptedExchanges: 0,
    tlsConnections: 0,
    otherTraffic: [],
    warnings: [],
    stopped: false,
  };
}

/** Cheap, so it can follow the pass while that runs. */
export function countPackets(health: Health, { clock, duplicates }: Network): void {
  health.packets = clock.packets;
  health.bytes = clock.bytes;
  health.start = clock.earliest;
  health.end = clock.latest;
  health.truncatedPackets = clock.truncatedPackets;
  health.truncatedAt = clock.truncatedAt;
  health.clockStepsBack = clock.stepsBack;
  health.duplicatePackets = duplicates.count;
}

const DAMAGE = INCOMPLETE | MALFORMED | Flag.Encrypted;

const has = (bits: number, flag: number): number => (bits & flag ? 1 : 0);

export function countMessages(trace: Trace): void {
  const { health, exchanges } = trace;
  const { flags } = exchanges.columns;
  health.calls = health.replies = exchanges.length;
  health.retransmissions = trace.retransmissions.length;
  for (let row = 0; row < exchanges.length; row++) {
    const bits = flags[row];
    if ((bits & (BOTH_SIDES | DAMAGE)) === BOTH_SIDES) continue;
    health.calls -= 1 - has(bits, Flag.Call);
    health.replies -= 1 - has(bits, Flag.Reply);
    health.repliesWithoutCall += 1 - has(bits, Flag.Call);
    health.unanswered += isUnanswered(trace, row) ? 1 : 0;
    health.incompleteMessages += has(bits, Flag.CallIncomplete) + has(bits, Flag.ReplyIncomplete);
    health.malformedMessages += has(bits, Flag.CallMalformed) + has(bits, Flag.ReplyMalformed);
    health.encryptedExchanges += has(bits, Flag.Encrypted);
  }
}
