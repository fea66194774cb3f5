import { SocketEvent } from '../../../net/events';
import { countOf, formatDuration, formatSize } from '../../units';
import type { Rule, Sighting, Wording } from '../rule';
import { rowsBySocket } from '../survey/blind-spots';
import { greatest, groupBy, sumOf, where } from '../survey/groups';
import type { Survey } from '../survey/survey';
import { listOf, listSome, times } from '../survey/words';
import { TCP_LOSS } from '../thresholds';
import { tcpTrouble } from './tcp-trouble';

/** Entries of `socketEvents`, between one client and one server. */
interface Trouble {
  resends: Uint32Array;
  zeroWindows: Uint32Array;
  resets: Uint32Array;
}

export const tcpLoss: Rule = {
  name: 'tcp-loss',
  checks: 'TCP resends, zero windows and resets',
  find(survey) {
    const { events } = survey.shared(tcpTrouble);
    if (events.length === 0) return [];
    const { socket } = survey.trace.socketEvents.columns;
    const firstRows = survey.shared(rowsBySocket);
    const pairOf = (event: number): number => survey.pair(firstRows.get(socket[event]) ?? 0);
    const waiting = new Map(
      survey.byPair(callsThatMetTrouble(survey)).map((rows) => [survey.pair(rows[0]), rows]),
    );
    return groupBy(
      where(events, (event) => firstRows.has(socket[event])),
      pairOf,
    ).flatMap((group) =>
      sight(
        survey,
        group,
        waiting.get(pairOf(group[0])) ?? new Uint32Array(0),
        firstRows.get(socket[group[0]]) ?? 0,
      ),
    );
  },
};

function callsThatMetTrouble(survey: Survey): number[] {
  const trouble = survey.shared(tcpTrouble);
  const { connections } = survey.trace;
  const isTouched = connections.columns.socket
    .subarray(0, connections.length)
    .map((socket) => Number(trouble.touches(socket)));
  const { connection } = survey.is;
  const rows = [];
  for (let row = 0; row < survey.length; row++)
    if (isTouched[connection[row]] && trouble.met(row)) rows.push(row);
  return rows;
}

function sight(survey: Survey, events: Uint32Array, rows: Uint32Array, anyRow: number): Sighting[] {
  const { event, socket } = survey.trace.socketEvents.columns;
  const waitedOn = new Set(Array.from(rows, survey.socket));
  const ofKind = (kind: number): Uint32Array => where(events, (at) => event[at] === kind);
  const trouble = {
    resends: ofKind(SocketEvent.Resend),
    zeroWindows: ofKind(SocketEvent.ZeroWindow),
    // Many hosts end an idle connection with a reset.
    resets: where(ofKind(SocketEvent.Reset), (at) => waitedOn.has(socket[at])),
  };
  const hurt = rows.some((row) => survey.latency(row) >= TCP_LOSS.wait);
  // A lone resend is most often a probe for a late acknowledgement, and a full window is how TCP paces bulk data.
  const count = trouble.resends.length + trouble.zeroWindows.length + trouble.resets.length;
  if (!hurt && trouble.resets.length === 0 && count < TCP_LOSS.events) return [];
  return [
    { severity: hurt ? 'warning' : 'info', rows, count, word: () => word(survey, trouble, rows, anyRow) },
  ];
}

function word(
  survey: Survey,
  { resends, zeroWindows, resets }: Trouble,
  rows: Uint32Array,
  anyRow: number,
): Wording {
  const { say } = survey;
  const { sender, frame, bytes } = survey.trace.socketEvents.columns;
  const senders = (events: Uint32Array): string =>
    listSome(
      groupBy(events, (at) => sender[at]),
      ([at]) => say.host(sender[at]),
    );
  const worst = rows.length > 0 ? greatest(rows, survey.latency) : -1;
  const signs = [
    {
      events: resends,
      name: 'resends',
      advice:
        "Look for drops on the path: the interfaces' and switches' counters, a mismatch of MTU or speed, an overloaded link.",
    },
    {
      events: zeroWindows,
      name: 'a zero window',
      advice:
        'The host whose window closed is not reading fast enough: on a server, look at its storage and its number of threads.',
    },
    {
      events: resets,
      name: 'a reset',
      advice: 'A reset comes from a restarted service, a failover or a firewall.',
    },
  ].filter(({ events }) => events.length > 0);
  return {
    title: `TCP had ${listOf(signs.map(({ name }) => name))} between ${say.client(anyRow)} and ${say.server(anyRow)}`,
    detail: [
      resends.length > 0 &&
        `${senders(resends)} sent at least ${countOf(resends.length, 'segment')} (${formatSize(sumOf(resends, bytes))}) again, from frame ${frame[resends[0]]}.`,
      zeroWindows.length > 0 &&
        `${senders(zeroWindows)} had no room for more data ${times(zeroWindows.length)}, from frame ${frame[zeroWindows[0]]}.`,
      resets.length > 0 &&
        `${senders(resets)} reset a connection with calls in flight (frame ${frame[resets[0]]}).`,
      worst >= 0
        ? `${countOf(rows.length, 'call was', 'calls were')} waiting at those moments; ${say.call(worst)} ${survey.latency(worst) >= 0 ? `took ${formatDuration(survey.latency(worst))}` : 'has no reply'} (${say.sent(worst)}).`
        : 'No call was waiting for its reply at those moments.',
    ],
    advice: signs.map(({ advice }) => advice).join(' '),
    paths: worst >= 0 ? [survey.paths.of(worst)] : [],
  };
}
