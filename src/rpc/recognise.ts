import { padded } from '../xdr';
import {
  AcceptStat,
  CALL,
  Flavor,
  MAX_AUTH_BYTES,
  RejectStat,
  REPLY,
  ReplyStat,
  RPC_VERSION,
  SHORTEST_CALL,
} from './header';

/** How much some bytes look like the start of an RPC message. */
export const Likeness = {
  No: 0,
  /** Nothing is against it, but the bytes ran out too soon to say more. */
  Possible: 1,
  /** The bytes ran out, but enough of the header is sound. */
  Likely: 2,
  /** The whole header is sound. */
  Sound: 3,
} as const;
export type Likeness = (typeof Likeness)[keyof typeof Likeness];

/** The most bytes that `likeness` looks at. */
export const LONGEST_HEADER = SHORTEST_CALL + 8 + MAX_AUTH_BYTES + 8;
const SHORTEST_WHOLE_CALL = 40;
const SHORTEST_WHOLE_REPLY = 20;
const SHORTEST_ACCEPTED_REPLY = 24;

export const FIRST_ASSIGNED_PROGRAM = 100_000;

/** The range that Sun and then IANA assigned in order, where all the programs in common use lie. */
function isAssignedProgram(program: number): boolean {
  return program >= FIRST_ASSIGNED_PROGRAM && program < 500_000;
}

/** The original flavours, and the block that holds AUTH_GSSAPI and the Kerberos pseudo-flavours. */
function isFlavor(flavor: number): boolean {
  return flavor <= Flavor.Tls || (flavor >= 200_000 && flavor < 400_000);
}

/** Judges the bytes from `start` to `end` as the start of a message of `length` bytes. Ports play no part. */
export function likeness(view: DataView, start: number, end: number, length: number): Likeness {
  if (length < SHORTEST_WHOLE_REPLY) return Likeness.No;
  if (end - start < 12)
    return end - start >= 8 && view.getUint32(start + 4) > REPLY ? Likeness.No : Likeness.Possible;
  const type = view.getUint32(start + 4);
  if (type === CALL) return callLikeness(view, start, end, length);
  return type === REPLY ? replyLikeness(view, start, end, length) : Likeness.No;
}

function callLikeness(view: DataView, start: number, end: number, length: number): Likeness {
  const rpcVersion = view.getUint32(start + 8);
  if (length < SHORTEST_WHOLE_CALL || rpcVersion === 0 || rpcVersion > 15) return Likeness.No;
  if (end - start < SHORTEST_CALL) return Likeness.Possible;
  const program = view.getUint32(start + 12);
  const isFamiliar =
    isAssignedProgram(program) && view.getUint32(start + 16) < 256 && view.getUint32(start + 20) < 256;
  // Test suites send a wrong RPC version or flavour on purpose, but only to programs that exist.
  if (program === 0 || (rpcVersion !== RPC_VERSION && !isFamiliar)) return Likeness.No;
  const soFar = isFamiliar && rpcVersion === RPC_VERSION ? Likeness.Likely : Likeness.Possible;

  let at = start + SHORTEST_CALL;
  for (let auth = 0; auth < 2; auth++) {
    if (end - at < 8) return soFar;
    const authLength = view.getUint32(at + 4);
    if (authLength > MAX_AUTH_BYTES) return Likeness.No;
    if (!isFlavor(view.getUint32(at)) && !(auth === 0 && soFar === Likeness.Likely)) return Likeness.No;
    at += 8 + padded(authLength);
    if (at - start + (auth === 0 ? 8 : 0) > length) return Likeness.No;
  }
  return Likeness.Sound;
}

function replyLikeness(view: DataView, start: number, end: number, length: number): Likeness {
  const replyStat = view.getUint32(start + 8);
  if (replyStat > ReplyStat.Denied) return Likeness.No;
  if (end - start < 20) return Likeness.Possible;
  const flavorOrStat = view.getUint32(start + 12);
  const next = view.getUint32(start + 16);
  if (replyStat === ReplyStat.Denied) {
    const isAuthError = flavorOrStat === RejectStat.AuthError && length === SHORTEST_WHOLE_REPLY && next < 32;
    const isMismatch =
      flavorOrStat === RejectStat.RpcMismatch && length === SHORTEST_ACCEPTED_REPLY && next <= RPC_VERSION;
    return isAuthError || isMismatch ? Likeness.Sound : Likeness.No;
  }
  // Only the answer to a STARTTLS probe has a body under the flavour NONE.
  if (!isFlavor(flavorOrStat) || next > (flavorOrStat === Flavor.None ? 8 : MAX_AUTH_BYTES))
    return Likeness.No;
  const statAt = start + 20 + padded(next);
  if (statAt + 4 - start > length) return Likeness.No;
  if (end - statAt < 4) return Likeness.Likely;
  return view.getUint32(statAt) <= AcceptStat.Highest ? Likeness.Sound : Likeness.No;
}

/** A TLS record's type (handshake or application data) and version. */
export function isTlsRecord(firstWord: number): boolean {
  const type = firstWord >>> 24;
  return (
    (type === 0x16 || type === 0x17) && ((firstWord >> 16) & 0xff) === 3 && ((firstWord >> 8) & 0xff) <= 4
  );
}
