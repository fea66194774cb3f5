import { statusSet, type StatusSet } from '../status-set';

/** In wire order: the name after its prefix, the short name, snoop's text, the errno, and what it usually means. */
const STATUSES = [
  ['GRANTED', 'OK', 'granted', undefined, ''],
  [
    'DENIED',
    'DENIED',
    'denied',
    'EAGAIN',
    'Another owner holds a lock that overlaps this range, and the caller did not ask to wait.',
  ],
  [
    'DENIED_NOLOCKS',
    'NOLOCKS',
    'denied (no locks)',
    'ENOLCK',
    'The server cannot keep the lock. Most often its status monitor (rpc.statd) is not running or cannot resolve the client; otherwise it is out of resources.',
  ],
  [
    'BLOCKED',
    'BLOCKED',
    'blocked',
    undefined,
    "Another owner holds the range, so the request is queued. The server will call back with GRANTED, which a firewall must let through to the client's lock manager.",
  ],
  [
    'DENIED_GRACE_PERIOD',
    'GRACE',
    'denied (grace period)',
    undefined,
    'The server has just restarted, and for now lets clients only reclaim the locks that they had. The client tries again until that is over, often 45 to 90 seconds.',
  ],
  [
    'DEADLCK',
    'DEADLOCK',
    'deadlock',
    'EDEADLK',
    'Waiting would deadlock: the holder is waiting for a lock of this owner.',
  ],
  [
    'ROFS',
    'ROFS',
    'read-only fs',
    'EROFS',
    'A write lock cannot be had on a read-only file system or export.',
  ],
  [
    'STALE_FH',
    'STALE',
    'stale fh',
    'ESTALE',
    'The handle no longer names a file: it was removed or replaced, or its export is gone.',
  ],
  ['FBIG', 'FBIG', 'file too big', 'EOVERFLOW', 'The range lies beyond what the server can lock.'],
  [
    'FAILED',
    'FAILED',
    'failed',
    'ENOLCK',
    'The server has no better code. Often the user may not open the file, or the export does not admit the client.',
  ],
] as const;

function statusesUpTo(last: number, prefix: string, typeName: string): StatusSet {
  const statuses = STATUSES.slice(0, last + 1).map(([name, short, text, errno], code) => {
    return { code, name: prefix + name, short, text, errno };
  });
  return statusSet(typeName, statuses);
}

export const nlm_stats = statusesUpTo(5, 'LCK_', 'nlm_stats');
export const nlm4_stats = statusesUpTo(9, 'NLM4_', 'nlm4_stats');

/** What a denial means where it is not the answer to a request for a lock. */
const DENIALS: Record<string, string> = {
  TEST: 'Another owner holds a lock that overlaps this range. That is an answer, not a fault.',
  CANCEL: 'The server has no such waiting request. It may have been granted just before.',
  UNLOCK: 'The server would not release the range.',
  GRANTED: 'The client is no longer waiting for this lock, so the server should release it.',
  SHARE: 'Another owner has the file open in a way that conflicts.',
  UNSHARE: 'The server would not release the reservation.',
};

export function meaningOf(code: number, request: string): string | undefined {
  return (STATUSES[code]?.[1] === 'DENIED' && DENIALS[request]) || STATUSES[code]?.[4];
}
