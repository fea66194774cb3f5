import type { Network } from '../net';
import { BOTH_SIDES, Flag, INCOMPLETE, MALFORMED } from './layouts';
import { isUnanswered } from './rows';
import type { Health } from './health';
import type { Trace } from './trace';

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
