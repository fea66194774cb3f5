// NLM's types, under the names of RFC 1813, 6.1.4, and of X/Open's XNFS.
import { bool, i32, opaque, type Schema, shownAs, struct, text, u32, u64, union } from '../../xdr';
import { handleText } from '../nfs3/types';
import { wireEnum, type StatusSet } from '../status-set';
import type { Lock } from './locks';
import { nlm4_stats, nlm_stats } from './statuses';

const netobj = opaque(1024);
const hostName = text(1024);
const fh = shownAs(netobj, handleText);

/** The fields of every request about a lock; each has some of them. */
export interface LockArgs {
  cookie: string;
  block?: boolean;
  exclusive?: boolean;
  alock: Lock;
  reclaim?: boolean;
}

/** The fields of every answer. */
export interface Answer {
  cookie: string;
  stat?: string;
  test_stat?: { stat: string; holder?: Lock & { exclusive: boolean } };
  sequence?: number;
}

export interface Dialect {
  /** The digit that ends snoop's names. */
  suffix: number;
  statuses: StatusSet;
  testargs: Schema<LockArgs>;
  lockargs: Schema<LockArgs>;
  cancargs: Schema<LockArgs>;
  unlockargs: Schema<LockArgs>;
  res: Schema<Answer>;
  testres: Schema<Answer>;
  shareres: Schema<Answer>;
}

/** Version 4 differs from the others in 64-bit ranges and more statuses. */
function dialect(suffix: number, statuses: StatusSet, position: Schema<number | string>): Dialect {
  const cookie = netobj;
  const stat = statuses.schema;
  const range = { l_offset: position, l_len: position };
  const alock = struct({ caller_name: hostName, fh, oh: netobj, svid: i32, ...range });
  const holder = struct({ exclusive: bool, svid: i32, oh: netobj, ...range });
  const denied = stat.names.get(1) as string;
  return {
    suffix,
    statuses,
    testargs: struct({ cookie, exclusive: bool, alock }),
    lockargs: struct({ cookie, block: bool, exclusive: bool, alock, reclaim: bool, state: i32 }),
    cancargs: struct({ cookie, block: bool, exclusive: bool, alock }),
    unlockargs: struct({ cookie, alock }),
    res: struct({ cookie, stat }),
    testres: struct({
      cookie,
      test_stat: union('stat', stat, { [denied]: { holder } }, {}),
    }) as Schema as Schema<Answer>,
    shareres: struct({ cookie, stat, sequence: i32 }),
  };
}

export const NARROW = dialect(1, nlm_stats, u32);
export const WIDE = dialect(4, nlm4_stats, u64);

export const fsh_mode = wireEnum('fsh_mode', { fsm_DN: 0, fsm_DR: 1, fsm_DW: 2, fsm_DRW: 3 });
export const fsh_access = wireEnum('fsh_access', { fsa_NONE: 0, fsa_R: 1, fsa_W: 2, fsa_RW: 3 });

export const shareargs = struct({
  cookie: netobj,
  share: struct({ caller_name: hostName, fh, oh: netobj, mode: fsh_mode, access: fsh_access }),
  reclaim: bool,
});

export const notify = struct({ name: hostName, state: i32 });
