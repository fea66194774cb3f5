import { MOUNT_PROGRAM, NFS_PROGRAM } from '../../../protocols/program-names';
import { decodeRows } from '../../../trace/decode';
import { rpcMeaning } from '../../../trace/rpc-outcomes';
import type { Severity } from '../../analysis';
import type { Rule, Wording } from '../rule';
import { groupBy, lastOf, where } from '../survey/groups';
import { nextSuccess } from '../survey/successes';
import type { Survey } from '../survey/survey';
import { MOUNT } from '../thresholds';
import { unprivilegedPort } from './denial';

const NOT_SERVED = ['PROG_UNAVAIL', 'PROG_MISMATCH', 'PROC_UNAVAIL'];
const CONTEXT_EXPIRED = ['RPCSEC_GSS_CREDPROBLEM', 'RPCSEC_GSS_CTXPROBLEM'];

const ADVICE: Record<string, string> = {
  PROG_UNAVAIL: 'See with rpcinfo -p what the server offers, and on which ports.',
  PROG_MISMATCH: 'Ask for a version that the server offers (vers=), or turn this one on at the server.',
  PROC_UNAVAIL: 'Check that both sides mean the same version.',
  GARBAGE_ARGS:
    "Look in the call for a name or a size over the server's limits, or for a field encoded wrongly.",
  SYSTEM_ERR: "Read the server's log.",
  RPC_MISMATCH: 'The caller does not speak version 2 of RPC.',
  AUTH_TOOWEAK: 'Mount with a security flavor (sec=) that the export allows, and from a port below 1024.',
};
const AUTH_ADVICE =
  'Check that the export admits this client and its security flavor. With Kerberos, check the ticket, the keytabs and both clocks; with AUTH_SYS, the number of groups and the source port.';

export const rpcRejected: Rule = {
  name: 'rpc-rejected',
  checks: 'Calls rejected by RPC',
  find(survey) {
    const rejected = where(survey.census.failed, (row) => survey.outcome(row).layer === 'rpc');

    return groupBy(
      rejected,
      survey.pair,
      (row) => survey.is.outcome[row],
      (row) => survey.kind(row).program,
      (row) => Number(isProbe(survey, row)),
    ).map((rows) => {
      const excuse = excuseFor(survey, rows);
      return {
        severity: excuse ? 'info' : severityOf(survey, rows[0]),
        rows,
        word: () => word(survey, rows, excuse),
      };
    });
  },
};

/** Kerberos sets up its contexts through procedure 0 too, and those calls are no probes. */
function isProbe(survey: Survey, row: number): boolean {
  const { procedure, action } = survey.kind(row);
  return procedure === 0 && action !== 'session' && survey.is.kind[row] !== 0;
}

function severityOf(survey: Survey, row: number): Severity {
  const isVital = [NFS_PROGRAM, MOUNT_PROGRAM].includes(survey.kind(row).program);
  return isVital && !['GARBAGE_ARGS', 'PROC_UNAVAIL'].includes(survey.outcome(row).name)
    ? 'error'
    : 'warning';
}

/** Why the rejections are routine, or nothing. */
function excuseFor(survey: Survey, rows: Uint32Array): string {
  const last = lastOf(rows);
  const { program, programName } = survey.kind(last);
  const { name } = survey.outcome(last);
  const isNotServed = NOT_SERVED.includes(name);
  if (isNotServed && programName === 'NFS_ACL')
    return 'ACLs are optional, and clients carry on without them.';
  if (!isProbe(survey, last) && !isNotServed && !CONTEXT_EXPIRED.includes(name)) return '';
  const success = survey.kind(last).definition ? nextSuccess(survey, last, program) : -1;
  if (success >= 0 && survey.is.time[success] - survey.is.time[last] <= MOUNT.negotiation)
    return `The client went on with ${survey.say.program(success)} at once (${survey.say.answered(success)}), so this was routine.`;
  return isProbe(survey, last)
    ? 'NULL is only a probe, but a client that needs this service will get no further.'
    : '';
}

async function word(survey: Survey, rows: Uint32Array, excuse: string): Promise<Wording> {
  const { say } = survey;
  const [first] = rows;
  const { name } = survey.outcome(first);
  const [{ reply }] = await decodeRows(survey.trace, [first]);
  const versions = reply?.rpcDetail && 'low' in reply.rpcDetail ? reply.rpcDetail : null;
  const [caller, callee] = [say.host(survey.caller(first)), say.host(survey.callee(first))];
  const isKnown = survey.is.kind[first] !== 0;
  const isAuth = !(name in ADVICE) || name === 'AUTH_TOOWEAK';
  const flavor = survey.trace.credentials.get(survey.is.credential[first])?.flavor;
  const port = unprivilegedPort(survey, first);
  return {
    title: `${callee} rejected ${isKnown ? `${say.program(first)} ${say.procedure(first)}` : 'a call'} from ${caller}: ${name}`,
    detail: [
      `${callee} did not run ${isKnown ? say.call(first) : 'a call that the capture lacks'}, and answered ${name} (${say.answered(first)}).`,
      rpcMeaning(name),
      versions !== null &&
        `It serves ${versions.low === versions.high ? `only version ${versions.low}` : `versions ${versions.low} to ${versions.high}`}.`,
      isAuth &&
        flavor !== undefined &&
        `The call came with ${flavor}${port ? `, from the unprivileged port ${port}` : ''}.`,
      say.repeats(rows),
      excuse,
    ],
    advice: ADVICE[name] ?? AUTH_ADVICE,
    paths: [survey.paths.of(first)],
  };
}
