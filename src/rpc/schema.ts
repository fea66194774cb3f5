import {
  array,
  enumeration,
  opaque,
  padded,
  readMember,
  type Schema,
  shownAs,
  struct,
  text,
  u32,
  union,
  XdrReader,
} from '../xdr';
import { Flavor, MAX_AUTH_BYTES } from './header';
import { GSS_SERVICES } from './protection';

// The RPC header under the names of RFC 5531, 8.2 and 9, for showing it field by field.

const FLAVOR_NAMES = [
  'AUTH_NONE',
  'AUTH_SYS',
  'AUTH_SHORT',
  'AUTH_DH',
  'AUTH_KERB',
  'AUTH_RSA',
  'RPCSEC_GSS',
  'AUTH_TLS',
];

export function flavorName(flavor: number): string {
  return FLAVOR_NAMES[flavor] ?? String(flavor);
}

export const ACCEPT_STATS = [
  'SUCCESS',
  'PROG_UNAVAIL',
  'PROG_MISMATCH',
  'PROC_UNAVAIL',
  'GARBAGE_ARGS',
  'SYSTEM_ERR',
] as const;
export const REJECT_STATS = ['RPC_MISMATCH', 'AUTH_ERROR'] as const;
const AUTH_STATS = [
  'AUTH_OK',
  'AUTH_BADCRED',
  'AUTH_REJECTEDCRED',
  'AUTH_BADVERF',
  'AUTH_REJECTEDVERF',
  'AUTH_TOOWEAK',
  'AUTH_INVALIDRESP',
  'AUTH_FAILED',
  'AUTH_KERB_GENERIC',
  'AUTH_TIMEEXPIRE',
  'AUTH_TKT_FILE',
  'AUTH_DECODE',
  'AUTH_NET_ADDR',
  'RPCSEC_GSS_CREDPROBLEM',
  'RPCSEC_GSS_CTXPROBLEM',
];

export function authStatName(code: number): string {
  return AUTH_STATS[code] ?? `AUTH_ERROR_${code}`;
}

function numbered<Name extends string>(typeName: string, names: readonly Name[]): Schema<Name> {
  return enumeration(
    typeName,
    Object.fromEntries(names.map((name, code) => [name, code])) as Record<Name, number>,
  );
}

function named(nameOf: (code: number) => string | undefined): Schema<number> {
  return shownAs(u32, (code) => `${nameOf(code) ?? 'unknown'} (${code})`);
}

/** RFC 5531, appendix A, less the stamp. More than the sixteen groups allowed are read: the server judges. */
export const sysIdentity = { machinename: text(), uid: u32, gid: u32, gids: array(u32) };

const CREDENTIAL_BODIES: Record<number, Schema> = {
  [Flavor.Sys]: struct({ stamp: u32, ...sysIdentity }),
  [Flavor.Gss]: struct({
    version: u32, // RFC 2203, 5
    gss_proc: named(
      (code) =>
        ['RPCSEC_GSS_DATA', 'RPCSEC_GSS_INIT', 'RPCSEC_GSS_CONTINUE_INIT', 'RPCSEC_GSS_DESTROY'][code],
    ),
    seq_num: u32,
    service: named((code) => GSS_SERVICES[code]),
    handle: opaque(),
  }),
};

const flavor = named((code) => FLAVOR_NAMES[code]);
const authBody = opaque(MAX_AUTH_BYTES);
const verifier = struct({ flavor, body: authBody });

/** Whether `schema` is exactly what the counted bytes at the reader hold, as far as they were captured. */
function fills(schema: Schema, { bytes, view, at, end }: XdrReader): boolean {
  if (end - at < 4 || view.getUint32(at) > MAX_AUTH_BYTES) return false;
  const bodyEnd = at + 4 + padded(view.getUint32(at));
  const inner = new XdrReader().reset(bytes, view, at + 4, Math.min(end, bodyEnd));
  try {
    schema.skip(inner);
    return inner.at === bodyEnd;
  } catch {
    return bodyEnd > end;
  }
}

/** An opaque_auth whose body is opened up if it is what its flavour says. */
const credential: Schema = {
  ...verifier,
  shape: { kind: 'custom' },
  read(reader) {
    const value = { flavor: 0 };
    readMember(reader, value, 'flavor', flavor);
    const body = CREDENTIAL_BODIES[value.flavor];
    const isOpened = body !== undefined && fills(body, reader);
    if (isOpened) readMember(reader, value, 'length', u32);
    readMember(reader, value, 'body', isOpened ? body : authBody);
    return value;
  },
};

const start = {
  xid: shownAs(u32, (xid) => `0x${xid.toString(16).padStart(8, '0')}`),
  mtype: numbered('msg_type', ['CALL', 'REPLY']),
};
const versionRange = { low: u32, high: u32 };

export const callHeader = struct({
  ...start,
  rpcvers: u32,
  prog: u32,
  vers: u32,
  proc: u32,
  cred: credential,
  verf: verifier,
});

export const replyHeader = struct({
  ...start,
  rbody: union('stat', numbered('reply_stat', ['MSG_ACCEPTED', 'MSG_DENIED']), {
    MSG_ACCEPTED: {
      verf: verifier,
      reply_data: union('stat', numbered('accept_stat', ACCEPT_STATS), { PROG_MISMATCH: versionRange }, {}),
    },
    MSG_DENIED: {
      rreply: union('stat', numbered('reject_stat', REJECT_STATS), {
        RPC_MISMATCH: versionRange,
        AUTH_ERROR: { auth_stat: named((code) => AUTH_STATS[code]) },
      }),
    },
  }),
});
