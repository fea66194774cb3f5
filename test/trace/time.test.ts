import { expect, test } from 'vitest';
import { callInstant, isoTime, replyInstant } from '../../src/trace/time';
import { pcapOf, udpFrames } from '../support/packets';
import { traceOf } from '../support/traces';
import { CLIENT_END, getattrCall, getattrReply, SERVER_END } from '../support/wire';

/** Calls and replies in turn, in a pcap with nanoseconds. */
function traceAt(...times: [number, number][]) {
  const frames = times.map(
    (_, at) =>
      (at % 2
        ? udpFrames(SERVER_END, CLIENT_END, getattrReply(at))
        : udpFrames(CLIENT_END, SERVER_END, getattrCall(at + 1)))[0],
  );
  const bytes = Buffer.from(pcapOf(frames));
  bytes.writeUInt32LE(0xa1b23c4d, 0);
  let at = 24;
  times.forEach(([seconds, nanoseconds], index) => {
    bytes.writeUInt32LE(seconds, at);
    bytes.writeUInt32LE(nanoseconds, at + 4);
    at += 16 + frames[index].length;
  });
  return traceOf(new Uint8Array(bytes));
}

test('times keep their nanoseconds, even decades from the first packet', async () => {
  const trace = await traceAt([10, 1], [10, 2], [1767605400, 999_999_937], [1767605401, 14]);
  expect(isoTime(callInstant(trace, 1))).toBe('2026-01-05T09:30:00.999999937Z');
  expect(isoTime(replyInstant(trace, 1))).toBe('2026-01-05T09:30:01.000000014Z');
  expect(trace.exchanges.columns.latency[1]).toBe(77);
});

test('a clock that steps back keeps the pair and both times, and is reported', async () => {
  const trace = await traceAt([1767605400, 5], [1767605340, 7]);
  expect(isoTime(replyInstant(trace, 0))).toBe('2026-01-05T09:29:00.000000007Z');
  expect(trace.health).toMatchObject({ clockStepsBack: 1, unanswered: 0, start: -60e9 + 7, end: 5 });
});
