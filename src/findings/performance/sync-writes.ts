import { countOf, formatDuration, formatSize, medianOf, sumOf, where } from '../../base';
import { type Model, UNSTABLE } from '../../model';
import { STABILITIES } from '../../protocols';
import { phrasesOf } from '../phrases';
import type { Case, Description, Rule } from '../rule';
import { NOTICEABLE_WAIT, SYNC_WRITES } from '../thresholds';

export const syncWrites: Rule = {
  name: 'sync-writes',
  checks: 'Small synchronous writes',
  find: (model) => [...smallStableWrites(model), ...commitPerWrite(model)],
};

/**
 * Each client's rows for files that have many. A client sends a small file in one FILE_SYNC write because
 * that is the fastest way, so it takes many to one file to be a sign.
 */
function busyFiles(model: Model, rows: Uint32Array): Uint32Array[] {
  const { handle } = model.columns;
  const counts = new Uint32Array(model.trace.handles.end);
  for (let at = 0; at < rows.length; at++) counts[handle[rows[at]]]++;
  const busy = where(rows, (row) => handle[row] !== 0 && counts[handle[row]] >= SYNC_WRITES.calls);
  return model.byPair(busy, handle).filter((file) => file.length >= SYNC_WRITES.calls);
}

function casesOf(
  model: Model,
  files: Uint32Array[],
  describe: (rows: Uint32Array, cost: string) => Description,
): Case[] {
  return model.byPair(model.order.merge(files)).map((rows) => {
    const cost = model.timeWaiting(rows);
    const each = formatDuration(medianOf(rows, model.columns.latency));
    return {
      severity: cost >= NOTICEABLE_WAIT ? 'warning' : 'info',
      rows,
      weight: cost,
      describe: () =>
        describe(
          rows,
          cost > 0
            ? `Each took about ${each}, and the client spent ${formatDuration(cost)} waiting for them.`
            : '',
        ),
    };
  });
}

function smallStableWrites(model: Model): Case[] {
  const say = phrasesOf(model);
  const { stable, count } = model.columns;
  const small = where(
    model.nfsRows('write'),
    (row) => stable[row] > UNSTABLE && count[row] < SYNC_WRITES.smallBytes,
  );
  return casesOf(model, busyFiles(model, small), (rows, cost) => ({
    title: `${say.client(rows[0])} made ${countOf(rows.length, 'small synchronous write')} to ${say.files(rows)}`,
    detail: [
      `${say.client(rows[0])} wrote ${formatSize(sumOf(rows, count))} in pieces of about ${formatSize(medianOf(rows, count))}, each ${STABILITIES[stable[rows[0]] - 1]}, so that ${say.server(rows[0])} had to reach its disk before every reply (from ${say.sent(rows[0])}).`,
      cost,
    ],
    advice:
      model.kind(rows[0]).version === 2
        ? 'Every NFSv2 write is synchronous. Mount with version 3 or later.'
        : 'Look for the sync or noac mount option, and for O_SYNC, O_DIRECT or an fsync() after each write in the application. If the data must be safe at once, write larger pieces or give the server a fast log device.',
    paths: [model.paths.of(rows[0])],
  }));
}

function commitPerWrite(model: Model): Case[] {
  const say = phrasesOf(model);
  if (model.nfsRows('commit').length < SYNC_WRITES.calls) return [];
  const files = busyFiles(model, model.nfsRows('write', 'commit')).flatMap((file) => {
    const commits = where(file, (row) => model.does(row, 'commit'));
    const writes = file.length - commits.length;
    return Math.min(commits.length, writes) >= SYNC_WRITES.calls &&
      commits.length >= writes * SYNC_WRITES.commitsPerWrite
      ? [commits]
      : [];
  });
  return casesOf(model, files, (rows, cost) => ({
    title: `${say.client(rows[0])} sent a COMMIT for nearly every WRITE to ${say.files(rows)}`,
    detail: [
      `${say.client(rows[0])} sent ${countOf(rows.length, 'COMMIT')} (from ${say.sent(rows[0])}), about one for each WRITE, so every write cost two round trips and a wait for the disk of ${say.server(rows[0])}.`,
      cost,
    ],
    advice:
      'Look for an fsync(), a close or a lock after each write in the application, and for a client short of memory. Let it write more between flushes.',
    paths: [model.paths.of(rows[0])],
  }));
}
