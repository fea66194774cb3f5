import { padded } from '../xdr';

export const CALL = 0;
export const REPLY = 1;
export const RPC_VERSION = 2;
export const MAX_AUTH_BYTES = 400;
export const Flavor = { None: 0, Sys: 1, Gss: 6, Tls: 7 } as const;
export const ReplyStat = { Accepted: 0, Denied: 1 } as const;
export const AcceptStat = { Success: 0, ProgramMismatch: 2, Highest: 5 } as const;
export const RejectStat = { RpcMismatch: 0, AuthError: 1 } as const;

/** Up to the procedure number: the least of a call that is worth an exchange. */
export const SHORTEST_CALL = 24;

/** Values of `bodyAt` for a header that is cut short or invalid. */
export const HEADER_SHORT = -1;
export const HEADER_INVALID = -2;

/** The header of an RPC message (RFC 5531, 9), read by hand into one reused object. Fields that were not reached are -1. */
export class RpcHeader {
  /** As a signed integer, which needs no boxing. */
  xid = 0;
  type = 0;
  program = 0;
  version = 0;
  procedure = 0;
  flavor = 0;
  credentialAt = 0;
  credentialLength = 0;
  replyStat = 0;
  /** The accept_stat or the reject_stat. */
  stat = 0;
  /** Where the arguments, the result or the details of a refusal start. */
  bodyAt = 0;

  /** False if the bytes cannot even be told to be a call or a reply. */
  read(view: DataView, start: number, end: number): boolean {
    if (end - start < 8) return false;
    this.xid = view.getInt32(start);
    this.type = view.getInt32(start + 4);
    if (this.type === REPLY) this.bodyAt = this.readReply(view, start + 8, end);
    else if (this.type === CALL && end - start >= SHORTEST_CALL)
      this.bodyAt = this.readCall(view, start + 12, end);
    else return false;
    return true;
  }

  private readCall(view: DataView, at: number, end: number): number {
    this.program = view.getUint32(at);
    this.version = view.getUint32(at + 4);
    this.procedure = view.getUint32(at + 8);
    this.flavor = -1;
    if (end - at < 20) return HEADER_SHORT;
    this.flavor = view.getUint32(at + 12);
    this.credentialAt = at + 20;
    this.credentialLength = Math.min(view.getUint32(at + 16), end - this.credentialAt, MAX_AUTH_BYTES);
    const verifierAt = afterAuth(view, at + 12, end);
    return verifierAt < 0 ? verifierAt : afterAuth(view, verifierAt, end);
  }

  private readReply(view: DataView, at: number, end: number): number {
    this.replyStat = this.stat = -1;
    if (end - at < 4) return HEADER_SHORT;
    const replyStat = view.getUint32(at);
    if (replyStat > ReplyStat.Denied) return HEADER_INVALID;
    this.replyStat = replyStat;
    const statAt = replyStat === ReplyStat.Accepted ? afterAuth(view, at + 4, end) : at + 4;
    if (statAt < 0) return statAt;
    if (end - statAt < 4) return HEADER_SHORT;
    const stat = view.getUint32(statAt);
    if (stat > (replyStat === ReplyStat.Accepted ? AcceptStat.Highest : RejectStat.AuthError))
      return HEADER_INVALID;
    this.stat = stat;
    return statAt + 4;
  }

  get succeeded(): boolean {
    return this.replyStat === ReplyStat.Accepted && this.stat === AcceptStat.Success;
  }
}

function afterAuth(view: DataView, at: number, end: number): number {
  if (end - at < 8) return HEADER_SHORT;
  const length = view.getUint32(at + 4);
  if (length > MAX_AUTH_BYTES) return HEADER_INVALID;
  const after = at + 8 + padded(length);
  return after > end ? HEADER_SHORT : after;
}
