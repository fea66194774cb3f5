import { cached, indexesWhere, where } from '../base';
import { Flag, NameEvent } from '../trace';
import { blindSpots } from './blind-spots';
import type { Model } from './model';
import { RETRY_STATUSES } from './retries';

export const MOUNT = {
  /** A failure that is overcome this soon was negotiation. */
  negotiation: 2e9,
  /** A client that has made this many NFS calls since it asked to mount has mounted. */
  calls: 40,
};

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
export const failedFirstCalls = cached((model: Model): FailedAttempt[] => {
  const starts = startsOf(model);
  const attempts: Attempt[] = [];
  const open = new Map<number, Attempt>();
  // Rows are looked at only while some attempt is open.
  const { rows, positions } = model.order;
  for (let next = 0, at = 0; at < rows.length; at++) {
    if (open.size === 0) at = positions[starts[next]] ?? rows.length;
    if (at === rows.length) break;
    const row = rows[at];
    const pair = model.pair(row);
    const attempt = open.get(pair);
    if (row === starts[next]) {
      next++;
      const isRefused = isRootRefused(model, row);
      const failure =
        model.outcome(row).failed && !RETRY_STATUSES.includes(model.outcome(row).short) ? row : -1;
      attempts.push({ mount: isRefused ? -1 : row, failure, success: -1, calls: 0 });
      open.set(pair, attempts[attempts.length - 1]);
    } else if (attempt && model.isNfs(row) && !goesOn(model, attempt, row)) {
      attempt.failure = -1;
      open.delete(pair);
    }
  }
  const successes = new Map<number, number>();
  for (const attempt of [...attempts].reverse()) {
    if (attempt.failure >= 0) attempt.success = successes.get(model.pair(attempt.failure)) ?? -1;
    else if (attempt.mount >= 0) successes.set(model.pair(attempt.mount), attempt.mount);
  }
  return attempts.filter(
    ({ mount, failure }) => failure >= 0 && (mount < 0 || blindSpots(model).isWhole(failure, failure)),
  );
});

function startsOf(model: Model): Uint32Array {
  const { nameEvents } = model.trace;
  const { event, row } = nameEvents.columns;
  const mounts = indexesWhere(nameEvents.length, (at) => event[at] === NameEvent.Mounted).map(
    (at) => row[at],
  );
  return model.order.merge([mounts, where(model.index.failed, (row) => isRootRefused(model, row))]);
}

/** An NFSv4 client was turned away before it had any handle. */
function isRootRefused(model: Model, row: number): boolean {
  const { short, failedOperation } = model.outcome(row);
  if (short === 'MINOR_VERS_MISMATCH') return true;
  if (failedOperation === 'PUTROOTFH') return !RETRY_STATUSES.includes(short);
  return NOT_ADMITTED.includes(short) && INTRODUCTIONS.includes(model.kind(row).name);
}

/** Takes one more NFS call into an attempt. False once the mount has worked, or may have. */
function goesOn(model: Model, attempt: Attempt, row: number): boolean {
  if (model.does(row, 'ping', 'session')) return true;
  // A call whose purpose or outcome the capture lacks may be the one that shows it working.
  if (model.has(row, Flag.CallIncomplete) || model.columns.outcome[row] === 0) return false;
  const { short } = model.outcome(row);
  const isV4 = model.kind(row).version === 4;
  // An NFSv4 client walks down from the root without a pause, asking about each file system on its way.
  if (
    isV4 &&
    attempt.failure < 0 &&
    model.columns.time[row] - model.columns.time[attempt.mount] > MOUNT.negotiation
  )
    return false;
  const isPartOfMount = isV4
    ? model.does(row, 'lookup', 'getattr', 'access', 'inquire', 'readlink', 'mount', 'other')
    : model.does(row, 'lookup', 'getattr', 'readlink', 'read') ||
      (short !== 'OK' && (attempt.calls === 0 || attempt.failure >= 0));
  if (!isPartOfMount || ++attempt.calls > MOUNT.calls) return false;
  if (short === 'OK') {
    attempt.failure = -1;
    return attempt.mount >= 0;
  }
  // A boot loader learns that its file is a symbolic link by failing to read it.
  const metLink = attempt.failure >= 0 && model.does(attempt.failure, 'read') && model.does(row, 'readlink');
  if ((attempt.failure < 0 || metLink) && !RETRY_STATUSES.includes(short)) attempt.failure = row;
  return true;
}
