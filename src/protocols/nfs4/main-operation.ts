import type { OperationName } from './operations';

/** From the operations that only serve others up to those that a COMPOUND is always about. */
const Rank = {
  Session: 0,
  Handle: 1,
  GetHandle: 2,
  Root: 3,
  /** Guards, and what clients slip in beside a GETATTR. */
  Aside: 4,
  Attributes: 5,
  Access: 6,
  /** Steps along a path. The last of them says where it leads. */
  Path: 7,
  /** Layouts ride along with OPEN, CLOSE and DELEGRETURN. */
  Layout: 8,
  /** So do attributes, with CREATE, OPEN and DELEGRETURN. */
  SetAttributes: 9,
  Ordinary: 10,
  Data: 11,
} as const;

const RANKS: Partial<Record<OperationName, number>> = {
  SEQUENCE: Rank.Session,
  CB_SEQUENCE: Rank.Session,
  PUTFH: Rank.Handle,
  SAVEFH: Rank.Handle,
  RESTOREFH: Rank.Handle,
  GETFH: Rank.GetHandle,
  PUTROOTFH: Rank.Root,
  PUTPUBFH: Rank.Root,
  VERIFY: Rank.Aside,
  NVERIFY: Rank.Aside,
  RENEW: Rank.Aside,
  GET_DIR_DELEGATION: Rank.Aside,
  GETATTR: Rank.Attributes,
  ACCESS: Rank.Access,
  LOOKUP: Rank.Path,
  LOOKUPP: Rank.Path,
  OPENATTR: Rank.Path,
  LAYOUTGET: Rank.Layout,
  LAYOUTCOMMIT: Rank.Layout,
  LAYOUTRETURN: Rank.Layout,
  LAYOUTERROR: Rank.Layout,
  LAYOUTSTATS: Rank.Layout,
  SETATTR: Rank.SetAttributes,
  READ: Rank.Data,
  READ_PLUS: Rank.Data,
  WRITE: Rank.Data,
};

export function rankOf(name: string): number {
  return RANKS[name as OperationName] ?? Rank.Ordinary;
}

/** Whether an operation works on the current handle, and does not set it or only serve another. */
export function worksOnFile(rank: number): boolean {
  return rank > Rank.Root;
}

/** Finds the operation that a COMPOUND exists for: the first of the highest rank. */
export class MainOperation {
  /** Its position, or -1. */
  index = -1;
  private rank = -1;
  private count = 0;

  reset(): this {
    this.index = this.rank = -1;
    this.count = 0;
    return this;
  }

  /** Takes the next operation, and says whether it is the main one so far. */
  offer(rank: number): boolean {
    const index = this.count++;
    // Asking for the root's handle is how a mount begins, and the GETATTR after it is by the way.
    if (rank === Rank.GetHandle && this.rank === Rank.Root) this.rank = Rank.Path;
    if (rank < this.rank || (rank === this.rank && rank !== Rank.Path)) return false;
    this.rank = rank;
    this.index = index;
    return true;
  }

  /** Whether it can be trusted if the COMPOUND was cut off here. A GETATTR cannot: it precedes every CLOSE. */
  get isTelling(): boolean {
    return this.rank > Rank.Attributes;
  }
}
