import { countOf, formatDuration } from '../../units';
import type { Rule, Sighting } from '../rule';
import { distribute, medianOf, where } from '../survey/groups';
import type { Survey } from '../survey/survey';
import { percent } from '../survey/words';
import { CEILING } from '../thresholds';

export const concurrencyCeiling: Rule = {
  name: 'concurrency-ceiling',
  checks: 'Ceilings on the calls in flight',
  find(survey) {
    const { overlapping, nfsCalls } = survey.census;
    const isBusy = (on: number): boolean =>
      nfsCalls[on] >= CEILING.calls && overlapping[on] >= nfsCalls[on] * CEILING.shareAtLevel;
    if (!nfsCalls.some((_, on) => isBusy(on))) return [];
    return distribute(null, survey.is.connection, survey.length, nfsCalls.length).flatMap((rows, on) =>
      isBusy(on)
        ? sight(
            survey,
            where(rows, (row) => survey.latency(row) >= 0),
          )
        : [],
    );
  },
};

/** For each row, the calls in flight once it was sent. */
function levelsOf(survey: Survey, rows: Uint32Array): Uint32Array {
  const { callFrame, replyFrame } = survey.is;
  const replies = rows.map((row) => replyFrame[row]).sort();
  const levels = new Uint32Array(rows.length);
  for (let at = 0, answered = 0; at < rows.length; at++) {
    while (answered < at && replies[answered] < callFrame[rows[at]]) answered++;
    levels[at] = at + 1 - answered;
  }
  return levels;
}

function sight(survey: Survey, all: Uint32Array): Sighting[] {
  const { say, is } = survey;
  const levels = levelsOf(survey, all);
  const ceiling = levels.reduce((most, level) => Math.max(most, level), 0);
  // Replies come in batches, so a full table is often seen a slot or two short.
  const rows = all.filter((_, at) => levels[at] >= ceiling - (ceiling >> 3));
  if (ceiling < CEILING.level || rows.length < Math.max(CEILING.calls, all.length) * CEILING.shareAtLevel)
    return [];

  const quarter = rows.length >> 2;
  const below = medianOf(
    all.filter((_, at) => levels[at] <= ceiling / 2),
    is.latency,
  );
  const [early, late] = [rows.subarray(0, quarter), rows.subarray(-quarter)].map((part) =>
    medianOf(part, is.latency),
  );
  const atCeiling = medianOf(rows, is.latency);
  const growsWithLevel = atCeiling >= below * CEILING.latencyGrowth;
  if (!growsWithLevel && !(late >= early * CEILING.latencyGrowth)) return [];
  const [first] = rows;
  return [
    {
      severity: Math.max(atCeiling, late) >= CEILING.painfulLatency ? 'warning' : 'info',
      rows,
      word: () => ({
        title: `${say.client(first)} never had more than ${countOf(ceiling, 'call')} in flight to ${say.server(first)}`,
        detail: [
          `On the connection from port ${survey.trace.connections.columns.clientPort[is.connection[first]]}, ${percent(rows.length / all.length)} of the calls were sent with about ${ceiling} in flight, and none with more (from ${say.sent(first)}).`,
          growsWithLevel
            ? `They took about ${formatDuration(atCeiling)}, against ${formatDuration(below)} with half as many or fewer.`
            : `Meanwhile their latency grew from about ${formatDuration(early)} to ${formatDuration(late)}.`,
          `Further calls likely queued on the client, where no capture sees them, unless the application has just ${ceiling} threads.`,
        ],
        advice:
          "Compare that number with the client's slot table (sunrpc.tcp_max_slot_table_entries, or max_session_slots for NFSv4.1) and the server's limit for a connection. More slots, or nconnect, help only if the server has room to spare.",
      }),
    },
  ];
}
