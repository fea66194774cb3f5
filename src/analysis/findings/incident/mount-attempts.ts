import { NameEvent } from '../../../trace/layouts';
import { RETRY_STATUSES } from '../survey/retries';
import type { Survey } from '../survey/survey';
import { MOUNT } from '../thresholds';

export interface FailedAttempt {
  /** The row that gave the client its first handle, or -1 if it never had one. */
  mount: number;
  failure: number;
}

interface Attempt extends FailedAttempt {
  calls: number;
}

/**
 * Mounts that got as far as NFS and no further: a call failed among the first few, and none worked after it.
 * A kernel has mounted once it has asked about the file system; a boot loader, once it is reading its file.
 */
export function failedFirstCalls(survey: Survey): FailedAttempt[] {
  const { nameEvents } = survey.trace;
  const { event, row: eventRow } = nameEvents.columns;
  const starts = new Set<number>();
  for (let at = 0; at < nameEvents.length; at++)
    if (event[at] === NameEvent.Mounted) starts.add(eventRow[at]);
  for (const row of survey.census.failed) if (isRootRefused(survey, row)) starts.add(row);

  const failed: FailedAttempt[] = [];
  const open = new Map<number, Attempt>();
  const end = (pair: number): void => {
    const attempt = open.get(pair);
    if (attempt && attempt.failure >= 0) failed.push(attempt);
    open.delete(pair);
  };
  const sorted = Uint32Array.from(starts).sort();
  // Rows are looked at only while some attempt is open.
  for (let next = 0, row = 0; row < survey.length; row++) {
    if (open.size === 0) row = sorted[next] ?? survey.length;
    if (row === survey.length) break;
    const pair = survey.pair(row);
    if (row === sorted[next]) {
      next++;
      const isRefused = survey.outcome(row).failed;
      // A refusal that the client overcomes at once, with another minor version or flavor, was negotiation.
      if (!isRefused && wasJustRefused(survey, open.get(pair), row)) open.delete(pair);
      end(pair);
      open.set(pair, { mount: isRefused ? -1 : row, failure: isRefused ? row : -1, calls: 0 });
      continue;
    }
    const attempt = open.get(pair);
    if (attempt && survey.isNfs(row) && !goesOn(survey, attempt, row)) open.delete(pair);
  }
  for (const pair of [...open.keys()]) end(pair);
  return failed;
}

function isRootRefused(survey: Survey, row: number): boolean {
  const { short, failedOperation } = survey.outcome(row);
  if (RETRY_STATUSES.includes(short)) return false;
  return (
    short === 'MINOR_VERS_MISMATCH' ||
    failedOperation === 'PUTROOTFH' ||
    (short === 'PERM' && survey.does(row, 'session'))
  );
}

function wasJustRefused(survey: Survey, attempt: Attempt | undefined, row: number): boolean {
  return (
    attempt !== undefined &&
    attempt.mount < 0 &&
    survey.is.time[row] - survey.is.time[attempt.failure] <= MOUNT.negotiation
  );
}

/** Takes one more NFS call into an attempt. False once the mount has plainly worked. */
function goesOn(survey: Survey, attempt: Attempt, row: number): boolean {
  if (survey.does(row, 'ping', 'session') || survey.is.outcome[row] === 0) return true;
  const { short } = survey.outcome(row);
  const isV4 = survey.kind(row).version === 4;
  // An NFSv4 client walks down from the root without a pause, asking about each file system on its way.
  if (isV4 && attempt.failure < 0 && survey.is.time[row] - survey.is.time[attempt.mount] > MOUNT.negotiation)
    return false;
  const isPartOfMount = isV4
    ? survey.does(row, 'lookup', 'getattr', 'access', 'inquire', 'readlink', 'other')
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
