import { Flag } from '../../../trace/layouts';
import { formatCount } from '../../units';
import type { Rule, Wording } from '../rule';
import { where } from '../survey/groups';
import { RETRY_STATUSES } from '../survey/retries';
import type { Survey } from '../survey/survey';
import { STALE_STATUSES } from './stale-handle';
import { STATE_STATUSES } from './state-lost';

/** Other rules tell of these, or the client overcomes them by itself. */
const NOT_HERE = [
  ...STALE_STATUSES,
  ...RETRY_STATUSES,
  ...STATE_STATUSES,
  'OLD_STATEID',
  'WRONGSEC',
  'MOVED',
];

const ADVICE: Record<string, string> = {
  NOSPC: "Free space or inodes on the server's file system, and look at its snapshots.",
  DQUOT: 'Raise the quota of that user or group on the server, or free some of their space.',
  IO: "Look for disk and file system errors in the server's log.",
  FBIG: "The file would outgrow the limit of the server's file system, or of this NFS version.",
  ROFS: 'The export is read-only, or the server has made its file system read-only after an error.',
};

export const writeFailed: Rule = {
  name: 'write-failed',
  checks: 'Failed writes',
  find(survey) {
    const failed = where(survey.census.failed, (row) => isFailedWrite(survey, row));
    return survey
      .byPair(failed, survey.is.handle)
      .map((rows) => ({ severity: 'error', rows, word: () => word(survey, rows) }));
  },
};

function isFailedWrite(survey: Survey, row: number): boolean {
  if (!survey.does(row, 'write', 'commit')) return false;
  const { layer, short, failedOperation } = survey.outcome(row);
  // In a COMPOUND, a GETATTR that fails after the WRITE takes nothing from it.
  return layer === 'program' && !NOT_HERE.includes(short) && failedOperation !== 'GETATTR';
}

function word(survey: Survey, rows: Uint32Array): Wording {
  const { say } = survey;
  const [first] = rows;
  const { short, text, errno } = survey.outcome(first);
  const place =
    survey.does(first, 'write') && survey.has(first, Flag.Range)
      ? ` at offset ${formatCount(survey.is.offset[first])}`
      : '';
  return {
    title: `${say.client(first)} could not write ${say.file(first)}: ${text}`,
    detail: [
      `${say.server(first)} answered a ${say.call(first)}${place}, by ${say.user(first)} on ${say.client(first)}, with ${say.status(first)} (${say.answered(first)}).`,
      say.repeats(rows),
      `Clients write in the background, so the application may see ${errno ?? 'the error'} only from fsync() or close(), and not at all if it does not check them.`,
    ],
    advice: `${ADVICE[short] ?? "Look in the server's log for the reason."} Treat the file as incomplete, and write it again.`,
    paths: [survey.paths.of(first)],
  };
}
