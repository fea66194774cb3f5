import { ACCEPT_STATS, authStatName, REJECT_STATS, RejectStat, ReplyStat } from '../rpc';
import type { Outcome } from './trace';

/** For each way in which RPC can answer: snoop's words, ours, and what it usually means. */
const WORDS: Record<string, [snoop: string, text: string, meaning: string]> = {
  SUCCESS: ['Success', 'Accepted', ''],
  PROG_UNAVAIL: [
    'Program unavailable',
    'Program not served',
    'The server does not run this program on this port.',
  ],
  PROG_MISMATCH: [
    'Program number mismatch',
    'Version not served',
    'The server runs this program, but not this version of it.',
  ],
  PROC_UNAVAIL: [
    'Procedure unavailable',
    'Procedure not served',
    'The server does not implement this procedure.',
  ],
  GARBAGE_ARGS: [
    'Garbage arguments',
    'Arguments not understood',
    'The server could not decode the arguments, or one is beyond a limit of its own, such as the length of a name.',
  ],
  SYSTEM_ERR: [
    'System error',
    'Server error',
    'The server failed before it could run the call, for example for lack of memory.',
  ],
  RPC_MISMATCH: [
    'Vers mismatch',
    'RPC version not served',
    'The server does not speak this version of RPC itself.',
  ],
  AUTH_BADCRED: [
    'bogus credentials (seal broken)',
    'Bad credential',
    'The server would not take the credential. Linux also answers so when no export admits this client.',
  ],
  AUTH_REJECTEDCRED: [
    'client should begin new session',
    'Credential rejected',
    'The server no longer knows this credential; the client must start afresh.',
  ],
  AUTH_BADVERF: [
    'bogus verifier (seal broken)',
    'Bad verifier',
    'The verifier that should prove the credential is wrong.',
  ],
  AUTH_REJECTEDVERF: [
    'verifier expired or was replayed',
    'Verifier rejected',
    'The verifier has expired or was used before.',
  ],
  AUTH_TOOWEAK: [
    'too weak',
    'Authentication too weak',
    'The server wants a stronger security flavour, or a source port below 1024.',
  ],
  AUTH_INVALIDRESP: ['bogus response verifier', 'Bad reply verifier', 'The verifier of a reply was wrong.'],
  AUTH_TIMEEXPIRE: ['time of credential expired', 'Credential expired', 'The credential has expired.'],
  AUTH_TKT_FILE: [
    'something wrong with ticket file',
    'Bad ticket file',
    'The Kerberos ticket file could not be used.',
  ],
  AUTH_DECODE: [
    "can't decode authenticator",
    'Bad authenticator',
    'The Kerberos authenticator could not be decoded.',
  ],
  AUTH_NET_ADDR: [
    'net address in ticket wrong',
    'Wrong address in ticket',
    'The Kerberos ticket is for another address.',
  ],
  RPCSEC_GSS_CREDPROBLEM: [
    'no credentials for user',
    'No security context',
    'The server does not know this Kerberos context, as after a restart; the client should set up another.',
  ],
  RPCSEC_GSS_CTXPROBLEM: [
    'GSS failure, credentials deleted',
    'Security context failed',
    'The Kerberos context has expired or is broken; the client should set up another.',
  ],
};
const OTHER_REASON = [
  'unknown reason',
  'Authentication failed',
  'The server refused the credential without a reason that we know.',
];

export function snoopRpcText(name: string): string {
  return (WORDS[name] ?? OTHER_REASON)[0];
}

export function rpcMeaning(name: string): string {
  return (WORDS[name] ?? OTHER_REASON)[2];
}

export function rpcStatusName(replyStat: number, stat: number): string {
  return (replyStat === ReplyStat.Accepted ? ACCEPT_STATS : REJECT_STATS)[stat];
}

/** `authStat` is -1 unless the reply is an AUTH_ERROR whose reason was captured. */
export function rpcOutcome(replyStat: number, stat: number, authStat: number): Outcome {
  const hasReason = replyStat === ReplyStat.Denied && stat === RejectStat.AuthError && authStat >= 0;
  const name = hasReason ? authStatName(authStat) : rpcStatusName(replyStat, stat);
  const failed = name !== 'SUCCESS';
  return {
    layer: 'rpc',
    code: hasReason ? authStat : stat,
    name,
    short: failed ? name : 'OK',
    text: (WORDS[name] ?? OTHER_REASON)[1],
    failed,
  };
}
