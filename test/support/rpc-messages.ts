// RPC messages (RFC 5531), encoded without the decoder's help so that the two check each other.
import { XdrWriter, type Schema } from '../../src/xdr';
import { withHeader } from './packets';

/** AUTH_SYS, or any flavor with its body as bytes; null is AUTH_NONE. */
export type Auth =
  | { uid: number; gid?: number; gids?: number[]; machine?: string }
  | { flavor: number; body: Uint8Array }
  | null;

const ACCEPT_STATUSES = [
  'SUCCESS',
  'PROG_UNAVAIL',
  'PROG_MISMATCH',
  'PROC_UNAVAIL',
  'GARBAGE_ARGS',
  'SYSTEM_ERR',
] as const;
const AUTH_STATUSES = {
  AUTH_BADCRED: 1,
  AUTH_REJECTEDCRED: 2,
  AUTH_BADVERF: 3,
  AUTH_REJECTEDVERF: 4,
  AUTH_TOOWEAK: 5,
  AUTH_INVALIDRESP: 6,
  AUTH_FAILED: 7,
  RPCSEC_GSS_CREDPROBLEM: 13,
  RPCSEC_GSS_CTXPROBLEM: 14,
} as const;

export type Rejection = (typeof ACCEPT_STATUSES)[number] | keyof typeof AUTH_STATUSES | 'RPC_MISMATCH';

/** A value through its schema. Bytes pass as they are, for messages that are malformed on purpose. */
export function encode(schema: Schema, value: unknown): Uint8Array {
  if (value instanceof Uint8Array) return value;
  const writer = new XdrWriter();
  schema.write(writer, value);
  return writer.toBytes();
}

/** 32-bit words, and bytes after them. */
export function words(values: number[], rest: Uint8Array = new Uint8Array(0)): Uint8Array {
  const bytes = withHeader(values.length * 4, rest);
  for (let at = 0; at < values.length; at++) bytes.writeUInt32BE(values[at] >>> 0, at * 4);
  return bytes;
}

/** A credential and an empty verifier. */
export function authBytes(auth: Auth): Uint8Array {
  const writer = new XdrWriter();
  if (auth === null) writer.u32(0).u32(0);
  else if ('flavor' in auth) writer.u32(auth.flavor).opaque(auth.body);
  else {
    const { uid, gid = uid, gids = [], machine = 'client' } = auth;
    const body = new XdrWriter().u32(0).opaque(Buffer.from(machine)).u32(uid).u32(gid).u32(gids.length);
    for (const group of gids) body.u32(group);
    writer.u32(1).opaque(body.toBytes());
  }
  return writer.u32(0).u32(0).toBytes();
}

export interface CallHeader {
  xid: number;
  program: number;
  version: number;
  procedure: number;
  /** From `authBytes`. */
  auth: Uint8Array;
}

export function callMessage({ xid, program, version, procedure, auth }: CallHeader, body: Uint8Array) {
  const rest = withHeader(auth.length, body);
  rest.set(auth);
  return words([xid, 0, 2, program, version, procedure], rest);
}

export function replyMessage(xid: number, body: Uint8Array): Uint8Array {
  return words([xid, 1, 0, 0, 0, 0], body);
}

/** `versions` are the lowest and the highest that are served, for the two mismatches. */
export function rejectionMessage(xid: number, reason: Rejection, versions = [2, 2]): Uint8Array {
  if (reason === 'RPC_MISMATCH') return words([xid, 1, 1, 0, ...versions]);
  if (reason in AUTH_STATUSES)
    return words([xid, 1, 1, 1, AUTH_STATUSES[reason as keyof typeof AUTH_STATUSES]]);
  const status = (ACCEPT_STATUSES as readonly string[]).indexOf(reason);
  return words([xid, 1, 0, 0, 0, status, ...(reason === 'PROG_MISMATCH' ? versions : [])]);
}

/** A message as one TCP record. */
export function record(message: Uint8Array): Uint8Array {
  return words([0x80000000 | message.length], message);
}
