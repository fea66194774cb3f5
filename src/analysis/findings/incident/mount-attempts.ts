import { Flag, NameEvent } from '../../../trace/layouts';
import { blindSpots } from '../survey/blind-spots';
import { indexesWhere, mergeRows, where } from '../survey/groups';
import { RETRY_STATUSES } from '../survey/retries';
import type { Survey } from '../survey/survey';
import { MOUNT } from '../thresholds';

export interface FailedAttempt {
  /** The row that gave the client its first handle, or -1 if it never had one. */
  mount: number;
  failure: number;
  /** The start of a later attempt between the same hosts that worked, or -1. */
  success: number;
}

interface Attempt extends FailedAttempt {
  calls: number;
}

const INTRODUCTIONS = ['SETCLIENTID', 'EXCHANGE_ID'];
const NOT_ADMITTED = ['PERM', 'AUTH_TOOWEAK', 'AUTH_BADCRED'];

/**
 * Mounts that got as far as NFS and no further: a call failed among the first few, and none worked after it.
 * A kernel has mounted once it has asked about the file system; a boot loader, once it is reading its file.
 */
export function failedFirstCalls(survey: Survey): FailedAttempt[] {
  const starts = startsOf(survey);
  const attempts: Attempt[] = [];
  const open = new Map<number, Attempt>();
  // Rows are looked at only while some attempt is open.
  for (let next = 0, row = 0; row < survey.length; row++) {
    if (open.size === 0) row = starts[next] ?? survey.length;
    if (row === survey.length) break;
    const pair = survey.pair(row);
    const attempt = open.get(pair);
    if (row === starts[next]) {
      next++;
      const isRefused = isRootRefused(survey, row);
      const failure =
        survey.outcome(row).failed && !RETRY_STATUSES.includes(survey.outcome(row).short) ? row : -1;
      attempts.push({ mount: isRefused ? -1 : row, failure, success: -1, calls: 0 });
      open.set(pair, attempts[attempts.length - 1]);
    } else if (attempt && survey.isNfs(row) && !goesOn(survey, attempt, row)) {
      attempt.failure = -1;

      open.delete(pair);
    }
  }
  const successes = new Map<number, number>();
  for (const attempt of [...attempts].reverse()) {
    if (attempt.failure >= 0) attempt.success = successes.get(survey.pair(attempt.failure)) ?? -1;
    else if (attempt.mount >= 0) successes.set(survey.pair(attempt.mount), attempt.mount);
  }
  return attempts.filter(
    ({ mount, failure }) =>
      failure >= 0 && (mount < 0 || survey.shared(blindSpots).isWhole(failure, failure)),
  );
}

function startsOf(survey: Survey): Uint32Array {
  const { nameEvents } = survey.trace;
  const { event, row } = nameEvents.columns;
  const mounts = indexesWhere(nameEvents.length, (at) => event[at] === NameEvent.Mounted).map(
    (at) => row[at],
  );
  return mergeRows([mounts, where(survey.census.failed, (row) => isRootRefused(survey, row))], survey.length);
}

/** An NFSv4 client was turned away before it had any handle. */
function isRootRefused(survey: Survey, row: number): boolean {
  const { short, failedOperation } = survey.outcome(row);
  if (short === 'MINOR_VERS_MISMATCH') return true;
  if (failedOperation === 'PUTROOTFH') return !RETRY_STATUSES.includes(short);
  return NOT_ADMITTED.includes(short) && INTRODUCTIONS.includes(survey.kind(row).name);
}

/** Takes one more NFS call into an attempt. False once the mount has worked, or may have. */
function goesOn(survey: Survey, attempt: Attempt, row: number): boolean {
  if (survey.does(row, 'ping', 'session')) return true;
  // A call whose purpose or outcome the capture lacks may be the one that shows it working.
  if (survey.has(row, Flag.CallIncomplete) || survey.is.outcome[row] === 0) return false;
  const { short } = survey.outcome(row);
  const isV4 = survey.kind(row).version === 4;
  // An NFSv4 client walks down from the root without a pause, asking about each file system on its way.
  if (isV4 && attempt.failure < 0 && survey.is.time[row] - survey.is.time[attempt.mount] > MOUNT.negotiation)
    return false;
  const isPartOfMount = isV4
    ? survey.does(row, 'lookup', 'getattr', 'access', 'inquire', 'readlink', 'mount', 'other')
    : survey.does(row, 'lookup', 'getattr', 'readlink', 'read') ||
      (short !== 'OK' && (attempt.calls === 0 || attempt.failure >= 0));
  if (!isPartOfMount || ++attempt.calls > MOUNT.calls) return false;
  if (short === 'OK') {
    attempt.failure = -1;
    return attempt.mount >= 0;
  }
  // A boot loader learns that its file is a symbolic link by failing to read it.
  const metLink =
    attempt.failure >= 0 && survey.does(attempt.failure, 'read') && survey.does(row, 'readlink');
  if ((attempt.failure < 0 || metLink) && !RETRY_STATUSES.includes(short)) attempt.failure = row;
  return true;
}
