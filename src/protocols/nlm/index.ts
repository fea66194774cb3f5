// The Network Lock Manager. Version 4 (RFC 1813, 6.2) goes with NFSv3. Versions 1 and 3 go with NFSv2, and
// have no RFC: Sun's nlm_prot.x defines them.
import { fixedOpaque, i32, nothing, struct, text } from '../../xdr';
import { defineProcedure, emptyProcedure } from '../define';
import { sentence } from '../explain/readable';
import type { Procedure, Program } from '../program';
import { hashOf, line } from '../summary-line';
import { handleId, nameId } from '../value-facts';
import { OneWayRequests } from './one-way-requests';
import { answerLine, explainAnswer, message, PROTOCOL, reportStatus, result, withReply } from './requests';
import { CANCEL, GRANTED, LOCK, NM_LOCK, TEST, UNLOCK } from './requests';
import { fsh_access, fsh_mode, NARROW, notify, shareargs, WIDE, type Dialect } from './types';

const REQUESTS = [TEST, LOCK, CANCEL, UNLOCK, GRANTED];
const FIRST_DOS_PROCEDURE = 20;
/** By the codes of both `fsh_mode` and `fsh_access`. */
const USES = ['nothing', 'reading', 'writing', 'reading and writing'];

function share(dialect: Dialect, name: 'SHARE' | 'UNSHARE'): Procedure {
  const codes = ({ mode, access }: { mode?: string; access?: string } = {}): (number | undefined)[] => [
    fsh_mode.codes[mode as keyof typeof fsh_mode.codes],
    fsh_access.codes[access as keyof typeof fsh_access.codes],
  ];
  const uses = (given?: { mode?: string; access?: string }): string | undefined => {
    const [mode = -1, access = -1] = codes(given);
    return sentence`for ${USES[access]}, denying others ${USES[mode]}`;
  };
  return defineProcedure(PROTOCOL, `${name}${dialect.suffix}`, {
    name,
    action: name === 'SHARE' ? 'open' : 'close',
    args: shareargs,
    result: dialect.shareres,
    callFacts: (args, facts) => facts.subject(handleId(facts, args.share?.fh), 0),
    replyFacts: (answer, facts) => reportStatus(dialect, answer, facts),
    callLine(args) {
      const [mode, access] = codes(args.share);
      return line` OH=${hashOf(args.cookie)} FH=${hashOf(args.share?.fh)} Mode=${mode} Access=${access}`;
    },
    replyLine: (answer) => answerLine(dialect, answer),
    detail: (args) => uses(args.share) ?? '',
    explain: (args, answer) => [
      sentence`${args.share?.caller_name} asked to ${name === 'SHARE' ? 'take' : 'release'} a share reservation ${uses(args.share)}, as Windows and DOS do for an open file.`,
      ...explainAnswer(dialect, { name, success: 'The server agreed.' }, answer),
    ],
  });
}

function freeAll({ suffix }: Dialect): Procedure {
  return defineProcedure(PROTOCOL, `FREEALL${suffix}`, {
    name: 'FREE_ALL',
    action: 'notify-restart',
    args: notify,
    result: nothing,
    callFacts: (args, facts) => facts.subject(0, nameId(facts, args.name)),
    callLine: (args) => line` ${args.name} State=${args.state}`,
    detail: (args) => args.name ?? '',
    explain: (args) => [
      `${args.name || 'The client'} has restarted, and asks the server to drop all of its locks and share reservations.`,
    ],
  });
}

/** Not in the specification: Linux gives its status monitor this procedure to call. */
function restartNotice({ suffix }: Dialect): Procedure {
  return defineProcedure(PROTOCOL, `NSM_NOTIFY${suffix}`, {
    name: 'NSM_NOTIFY',
    action: 'other',
    args: struct({ mon_name: text(1024), state: i32, priv: fixedOpaque(16) }),
    result: nothing,
    callLine: (args) => line` ${args.mon_name} State=${args.state}`,
    detail: (args) => args.mon_name ?? '',
    explain: (args) => [
      `The status monitor tells the lock manager on its own host that ${args.mon_name || 'a peer'} has restarted. A server now drops that peer's locks; a client reclaims its own.`,
    ],
  });
}

function nlmProgram(version: number, dialect: Dialect): Program {
  const procedures: (Procedure | undefined)[] = [
    emptyProcedure(PROTOCOL, `Null${dialect.suffix}`, { ending: '' }),
    ...[withReply, message, result].flatMap((form) => REQUESTS.map((request) => form(dialect, request))),
    restartNotice(dialect),
  ];
  if (version >= 3) {
    const own = { ...dialect, suffix: version };
    while (procedures.length < FIRST_DOS_PROCEDURE) procedures.push(undefined);
    procedures.push(share(own, 'SHARE'), share(own, 'UNSHARE'), withReply(own, NM_LOCK), freeAll(own));
  }
  return {
    number: 100021,
    version,
    name: PROTOCOL,
    statuses: dialect.statuses.byCode,
    procedures,
    Instance: OneWayRequests,
  };
}

export const nlm1 = nlmProgram(1, NARROW);
export const nlm3 = nlmProgram(3, NARROW);
export const nlm4 = nlmProgram(4, WIDE);
