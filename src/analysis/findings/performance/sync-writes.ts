import { STABILITIES } from '../../../protocols/facts';
import { countOf, formatDuration, formatSize } from '../../units';
import type { Rule, Sighting, Wording } from '../rule';
import { medianOf, mergeRows, sumOf, where } from '../survey/groups';
import type { Survey } from '../survey/survey';
import { UNSTABLE } from '../survey/writes-at-risk';
import { NOTICEABLE_WAIT, SYNC_WRITES } from '../thresholds';

export const syncWrites: Rule = {
  name: 'sync-writes',
  checks: 'Small synchronous writes',
  find: (survey) => [...smallStableWrites(survey), ...commitPerWrite(survey)],
};

/**
 * Each client's rows for files that have many. A client sends a small file in one FILE_SYNC write because
 * that is the fastest way, so it takes many to one file to be a sign.
 */
function busyFiles(survey: Survey, rows: Uint32Array): Uint32Array[] {
  const { handle } = survey.is;
  const counts = new Uint32Array(survey.trace.handles.end);
  for (let at = 0; at < rows.length; at++) counts[handle[rows[at]]]++;
  const busy = where(rows, (row) => handle[row] !== 0 && counts[handle[row]] >= SYNC_WRITES.calls);
  return survey.byPair(busy, handle).filter((file) => file.length >= SYNC_WRITES.calls);
}

function sightings(
  survey: Survey,
  files: Uint32Array[],
  word: (rows: Uint32Array, cost: string) => Wording,
): Sighting[] {
  return survey.byPair(mergeRows(files, survey.length)).map((rows) => {
    const cost = survey.timeWaiting(rows);
    const each = formatDuration(medianOf(rows, survey.is.latency));
    return {
      severity: cost >= NOTICEABLE_WAIT ? 'warning' : 'info',
      rows,
      weight: cost,
      word: () =>
        word(
          rows,
          cost > 0
            ? `Each took about ${each}, and the client spent ${formatDuration(cost)} waiting for them.`
            : '',
        ),
    };
  });
}

function smallStableWrites(survey: Survey): Sighting[] {
  const { say } = survey;
  const { stable, count } = survey.is;
  const small = where(
    survey.nfsRows('write'),
    (row) => stable[row] > UNSTABLE && count[row] < SYNC_WRITES.smallBytes,
  );
  return sightings(survey, busyFiles(survey, small), (rows, cost) => ({
    title: `${say.client(rows[0])} made ${countOf(rows.length, 'small synchronous write')} to ${say.files(rows)}`,
    detail: [
      `${say.client(rows[0])} wrote ${formatSize(sumOf(rows, count))} in pieces of about ${formatSize(medianOf(rows, count))}, each ${STABILITIES[stable[rows[0]] - 1]}, so that ${say.server(rows[0])} had to reach its disk before every reply (from ${say.sent(rows[0])}).`,
      cost,
    ],
    advice:
      survey.kind(rows[0]).version === 2
        ? 'Every NFSv2 write is synchronous. Mount with version 3 or later.'
        : 'Look for the sync or noac mount option, and for O_SYNC, O_DIRECT or an fsync() after each write in the application. If the data must be safe at once, write larger pieces or give the server a fast log device.',
    paths: [survey.paths.of(rows[0])],
  }));
}

function commitPerWrite(survey: Survey): Sighting[] {
  const { say } = survey;
  if (survey.nfsRows('commit').length < SYNC_WRITES.calls) return [];
  const files = busyFiles(survey, survey.nfsRows('write', 'commit')).flatMap((file) => {
    const commits = where(file, (row) => survey.does(row, 'commit'));
    const writes = file.length - commits.length;
    return Math.min(commits.length, writes) >= SYNC_WRITES.calls &&
      commits.length >= writes * SYNC_WRITES.commitsPerWrite
      ? [commits]
      : [];
  });
  return sightings(survey, files, (rows, cost) => ({
    title: `${say.client(rows[0])} sent a COMMIT for nearly every WRITE to ${say.files(rows)}`,
    detail: [
      `${say.client(rows[0])} sent ${countOf(rows.length, 'COMMIT')} (from ${say.sent(rows[0])}), about one for each WRITE, so every write cost two round trips and a wait for the disk of ${say.server(rows[0])}.`,
      cost,
    ],
    advice:
      'Look for an fsync(), a close or a lock after each write in the application, and for a client short of memory. Let it write more between flushes.',
    paths: [survey.paths.of(rows[0])],
  }));
}
