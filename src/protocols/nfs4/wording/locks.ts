import { didOrAsked } from '../../explain/files';
import { sentence } from '../../explain/readable';
import { line } from '../../summary-line';
import type { ResultOf } from '../operations';
import { rangeLine, spanText } from './contents';
import { ALL_BYTES, hash4, ownerText4, stateLabel } from './values';
import { parts, type Loose, type Wordings } from './wording';

type Lock = NonNullable<Loose<ResultOf<'LOCK'>>['denied']>;

const SNOOP_TYPES = { READ_LT: 'RD', WRITE_LT: 'WR', READW_LT: 'RDW', WRITEW_LT: 'WRW' };

function lockLine({ locktype, offset, length }: Lock): string {
  return line` ${locktype && SNOOP_TYPES[locktype]} ${offset}:${length === ALL_BYTES ? 'EOF' : length}`;
}

function kindOf({ locktype }: Lock): string {
  if (!locktype) return 'lock';
  return locktype.startsWith('READ') ? 'read lock' : 'write lock';
}

function waits({ locktype }: Lock): boolean {
  return locktype?.endsWith('W_LT') ?? false;
}

function rangeDetail({ offset, length }: Lock): string {
  return offset === '0' && length === ALL_BYTES ? 'whole file' : rangeLine(offset, length);
}

function lockText(lock: Lock): string {
  return `a ${kindOf(lock)} on ${spanText(lock.offset, lock.length)}`;
}

function holderText({ owner: { clientid, owner } = {} }: Lock): string | undefined {
  return clientid === undefined || owner === undefined ? undefined : ownerText4({ clientid, owner });
}

function explainConflict(denied: Lock | undefined): string | undefined {
  return denied && `In the way is ${lockText(denied)}${line`, held by ${holderText(denied)}`}.`;
}

export const LOCK_WORDINGS: Wordings = {
  LOCK: {
    call({ locker: { open_owner, lock_owner } = {}, ...lock }) {
      const first = line` OST=${stateLabel(open_owner?.open_stateid)} LO=${hash4(open_owner?.lock_owner?.owner)}`;
      return `${lockLine(lock)}${lock.reclaim ? ' reclaim' : ''}${first}${line` LST=${stateLabel(lock_owner?.lock_stateid)}`}`;
    },
    reply: (result) => line` LST=${stateLabel(result.lock_stateid)}`,
    detail: (args) =>
      parts(kindOf(args), rangeDetail(args), waits(args) && 'blocking', args.reclaim && 'reclaim'),
    explain: (args, { denied }, { ok }) => [
      didOrAsked(ok, 'Took', 'take', lockText(args)),
      explainConflict(denied),
      denied &&
        waits(args) &&
        'The application is waiting. NFSv4 servers do not queue it: the client asks again until it gets the lock.',
      args.reclaim && 'This is a reclaim: the client held the lock before the server restarted.',
      sentence`It is for ${holderText({ owner: args.locker?.open_owner?.lock_owner })}.`,
    ],
  },
  LOCKT: {
    call: (args) => lockLine(args) + line` LO=${hash4(args.owner?.owner)}`,
    detail: (args) => parts(kindOf(args), rangeDetail(args)),
    explain: (args, { denied }, { ok }) => [
      `Asked whether ${lockText(args)} could be taken, without taking it.`,
      ok ? 'It could: no lock is in the way.' : explainConflict(denied),
    ],
  },
  LOCKU: {
    call: (args) => lockLine(args) + line` SQ=${args.seqid} LST=${stateLabel(args.lock_stateid)}`,
    reply: (result) => line` LST=${stateLabel(result.lock_stateid)}`,
    detail: rangeDetail,
    explain: (args, _, { ok }) => [didOrAsked(ok, 'Unlocked', 'unlock', spanText(args.offset, args.length))],
  },
  RELEASE_LOCKOWNER: {
    call: (args) => line` LO=${hash4(args.lock_owner?.owner)}`,
    explain: (args) => [
      `The server may forget ${holderText({ owner: args.lock_owner }) ?? 'an owner'}, which holds no more locks.`,
    ],
  },
};
