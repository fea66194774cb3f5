import { NameEvent } from '../../../trace/layouts';
import type { Rule, Sighting, Wording } from '../rule';
import type { Survey } from '../survey/survey';

export const STALE_STATUSES = ['STALE', 'STALE_FH'];

export const staleHandle: Rule = {
  name: 'stale-handle',
  checks: 'Stale file handles',
  find: (survey) =>
    survey.byPair(survey.failedWith(STALE_STATUSES), survey.is.handle).map((rows) => sight(survey, rows)),
};

function sight(survey: Survey, rows: Uint32Array): Sighting {
  const [first] = rows;
  const removal = removalOf(survey, first);
  // A client that is only checking its cache looks the name up again, and the application may never know.
  const onlyChecking = rows.every((row) => survey.does(row, 'getattr', 'access'));
  const ownDoing = removal >= 0 && survey.client(removal) === survey.client(first);
  return {
    severity: !onlyChecking ? 'error' : ownDoing ? 'info' : 'warning',
    rows,
    word: () => word(survey, rows, removal, ownDoing),
  };
}

/** The row that removed or replaced the stale row's file before it was refused, or -1. */
function removalOf(survey: Survey, stale: number): number {
  const removal = survey.paths.removal(survey.is.handle[stale]);
  if (!removal || removal.how === 'vanished') return -1;
  return survey.firstFrame(removal.row) < survey.lastFrame(stale) ? removal.row : -1;
}

function lastGoodUse(survey: Survey, stale: number): number {
  const { handle, resultHandle } = survey.is;
  for (let row = handle[stale] ? stale - 1 : -1; row >= 0; row--) {
    const isSameFile = handle[row] === handle[stale] || resultHandle[row] === handle[stale];
    if (isSameFile && survey.succeeded(row) && survey.client(row) === survey.client(stale)) return row;
  }
  return -1;
}

function word(survey: Survey, rows: Uint32Array, removal: number, ownDoing: boolean): Wording {
  const { say, paths, is } = survey;
  const [first] = rows;
  const good = lastGoodUse(survey, first);
  const cause = removal >= 0 ? seenCause(survey, first, removal, ownDoing) : unseenCause(survey, first);
  return {
    title: `${say.client(first)} got a stale handle for ${say.handle(first)}`,
    detail: [
      `${say.client(first)} sent ${say.procedure(first)} for ${say.handle(first)} and got ${say.status(first)} (${say.answered(first)}).`,
      cause.detail,
      good >= 0 &&
        `The handle last worked for this client in ${say.procedure(good)}, ${say.between(good, first)} before (${say.answered(good)}).`,
      say.repeats(rows),
    ],
    advice: cause.advice,
    paths: is.handle[first] ? [paths.at(is.handle[first], first)] : [],
    related: [removal, good, cause.row],
  };
}

interface Cause {
  detail: string;
  advice: string;
  row: number;
}

function seenCause(survey: Survey, stale: number, row: number, ownDoing: boolean): Cause {
  const { say } = survey;
  const deed = survey.does(row, 'rename') ? 'renamed another file over it' : 'removed the file';
  const who = ownDoing ? `${say.client(row)} itself` : say.client(row);
  return {
    detail: `${who} had ${deed} ${say.between(row, stale)} earlier (${say.procedure(row)}, ${say.sent(row)}).`,
    advice: ownDoing
      ? 'The client went on using a file that it had removed. Close the file first; or look for a second mount, or a program with an NFS client of its own, on that host.'
      : 'NFS does not keep a file alive for readers on other clients. Have the reader reopen the file on ESTALE, or have the writer keep old versions until their readers are done.',
    row,
  };
}

function unseenCause(survey: Survey, stale: number): Cause {
  const { nameEvents } = survey.trace;
  const { event, handle, row } = nameEvents.columns;
  for (let at = 0; at < nameEvents.length; at++) {
    if (event[at] !== NameEvent.Mounted || handle[at] !== survey.is.handle[stale]) continue;
    return {
      detail:
        'It is the top of the mount, so the export was likely withdrawn, made anew or given another fsid.',
      advice: 'Check the exports on the server, give this one a fixed fsid, and mount it again.',
      row: row[at],
    };
  }
  const removal = survey.paths.removal(survey.is.handle[stale]);
  const vanished = removal?.how === 'vanished' ? removal.row : -1;
  return {
    detail:
      vanished >= 0
        ? `The capture holds no removal, but shows its name ${survey.succeeded(vanished) ? 'leading to another file' : 'gone'} (${survey.say.answered(vanished)}): likely the doing of another client, or of a process on the server.`
        : 'The capture holds no removal: likely the file was removed earlier, by another client or on the server, or its export has changed.',
    advice:
      'Capture on the server to see every client. If all handles of the mount are stale, check the export and mount it again.',
    row: vanished,
  };
}
