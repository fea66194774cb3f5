import { MOUNT_PROGRAM, NFS_PROGRAM, programName } from '../../../protocols/program-names';
import type { Severity } from '../../analysis';
import type { Rule, Sighting, Wording } from '../rule';
import { groupBy, indexesWhere, lastOf, where } from '../survey/groups';
import { nextSuccess } from '../survey/successes';
import type { Survey } from '../survey/survey';
import { MOUNT } from '../thresholds';
import { DENIED_STATUSES, explainDenial, unprivilegedPort } from './denial';
import { failedFirstCalls } from './mount-attempts';

export const mountFailed: Rule = {
  name: 'mount-failed',
  checks: 'Failed mounts',
  find: (survey) => [...notRegistered(survey), ...refusedExports(survey), ...firstCalls(survey)],
};

/** A failure that the client overcame at once is not told. */
function isNegotiation({ is }: Survey, failure: number, success: number): boolean {
  return success >= 0 && is.time[success] - is.time[failure] <= MOUNT.negotiation;
}

function sighting(survey: Survey, rows: Uint32Array, success: number, word: () => Wording): Sighting[] {
  const { say } = survey;
  if (isNegotiation(survey, rows[0], success)) return [];
  const severity: Severity = success >= 0 ? 'warning' : 'error';
  const withEnding = (): Wording => {
    const wording = word();
    const ending =
      success >= 0 &&
      `The client got through ${say.between(rows[0], success)} after its first try (${say.answered(success)}).`;
    return { ...wording, detail: [...wording.detail, say.repeats(rows), ending] };
  };
  return [{ severity, rows, word: withEnding }];
}

function notRegistered(survey: Survey): Sighting[] {
  const { say } = survey;
  const { portAnswers } = survey.trace;
  const { row, program, version, port } = portAnswers.columns;
  const needed = indexesWhere(
    portAnswers.length,
    (at) => program[at] === NFS_PROGRAM || program[at] === MOUNT_PROGRAM,
  );
  return groupBy(
    needed,
    (at) => survey.pair(row[at]),
    (at) => program[at],
  ).flatMap((answers) => {
    const zeros = where(answers, (at) => port[at] === 0);
    if (zeros.length === 0) return [];
    const [first] = zeros;
    const rows = zeros.map((at) => row[at]).sort();
    // Clients ask for several versions and transports, in either order, and need only one.
    const near = (at: number): boolean =>
      survey.is.time[row[at]] >= survey.is.time[rows[0]] - MOUNT.negotiation;
    const registered = answers.find((at) => port[at] !== 0 && near(at));
    const success = registered === undefined ? nextSuccess(survey, rows[0], NFS_PROGRAM) : row[registered];
    const service = `${programName(program[first])} v${version[first]}`;
    return sighting(survey, rows, success, () => ({
      title: `${say.client(rows[0])} could not mount: ${say.server(rows[0])} does not offer ${service}`,
      detail: [
        `${say.client(rows[0])} asked the port mapper on ${say.server(rows[0])} for ${service}, and was told that it is not registered (port 0, ${say.answered(rows[0])}).`,
      ],
      advice: `Run rpcinfo -p ${say.server(rows[0])}. Start the service, or turn on the version and the transport that the client asks for: boot loaders often need UDP and old versions, which servers now leave off.`,
    }));
  });
}

function refusedExports(survey: Survey): Sighting[] {
  const mounts = survey.rowsOfKinds(({ program, action }) => program === MOUNT_PROGRAM && action === 'mount');
  return survey.byPair(mounts, survey.is.name).flatMap((tries) => {
    const rows = where(tries, (row) => survey.outcome(row).failed);
    if (rows.length === 0) return [];
    const success = tries.find((row) => row > lastOf(rows) && survey.succeeded(row)) ?? -1;
    return sighting(survey, rows, success, () => wordRefusal(survey, rows[0]));
  });
}

function portCause(survey: Survey, row: number): Pick<Wording, 'detail' | 'advice'> | null {
  const port = unprivilegedPort(survey, row);
  if (!port || ![...DENIED_STATUSES, 'AUTH_TOOWEAK'].includes(survey.outcome(row).short)) return null;
  return {
    detail: [
      `The call came from port ${port}. Most exports take only ports up to 1023, which is the likely cause.`,
    ],
    advice:
      'Mount as root and with resvport, check that no NAT changes the port, or export with the insecure option.',
  };
}

function wordRefusal(survey: Survey, row: number): Wording {
  const { say, is } = survey;
  const path = is.name[row] ? say.name(is.name[row]) : 'an export';
  const { short, text } = survey.outcome(row);
  const cause = portCause(survey, row) ?? {
    detail: [DENIED_STATUSES.includes(short) && 'The path is likely not exported, or not to this address.'],
    advice: `Compare the path and the client's address with showmount -e ${say.server(row)}, and read mountd's log on the server.`,
  };
  return {
    title: `${say.client(row)} could not mount ${path}: ${text}`,
    detail: [
      `${say.server(row)} answered the request of ${say.client(row)} to mount ${path} with ${say.status(row)} (${say.answered(row)}).`,
      ...cause.detail,
    ],
    advice: cause.advice,
    paths: is.name[row] ? [survey.trace.names.text(is.name[row])] : [],
  };
}

function firstCalls(survey: Survey): Sighting[] {
  const attempts = new Map(survey.shared(failedFirstCalls).map((attempt) => [attempt.failure, attempt]));
  const { kind, name, outcome } = survey.is;
  // A client that falls back to another version at once does so at every mount.
  const isOvercome = (row: number): boolean => isNegotiation(survey, row, attempts.get(row)?.success ?? -1);
  const failures = where(Uint32Array.from(attempts.keys()).sort(), (row) => !isOvercome(row));
  return survey
    .byPair(failures, kind, name, outcome)
    .flatMap((rows) =>
      sighting(survey, rows, attempts.get(lastOf(rows))?.success ?? -1, () =>
        wordFirstCall(survey, rows[0], attempts.get(rows[0])?.mount ?? -1),
      ),
    );
}

const OTHER_FLAVOR = 'Mount with one of the security flavors (sec=) that the export allows.';
const FIRST_CALL_ADVICE: Record<string, string> = {
  NOENT:
    "Check the path on the server. Under NFSv4 it starts at the server's root export (fsid=0), and a boot loader follows symbolic links by itself.",
  STALE: 'The server does not know the handle that it has just given out. Export again, with a fixed fsid.',
  MINOR_VERS_MISMATCH: 'Mount with a minor version that the server offers, such as vers=4.0.',
  WRONGSEC: OTHER_FLAVOR,
  AUTH_TOOWEAK: OTHER_FLAVOR,
};

function wordFirstCall(survey: Survey, row: number, mount: number): Wording {
  const { say } = survey;
  const { short, text } = survey.outcome(row);
  const denial = DENIED_STATUSES.includes(short) && mount >= 0 ? explainDenial(survey, row) : null;
  const cause = portCause(survey, row) ?? {
    detail: denial ? [denial.detail] : [],
    advice:
      denial?.advice ??
      FIRST_CALL_ADVICE[short] ??
      "Check the export's options and the file on the server, and read the server's log.",
  };
  return {
    title: `The mount by ${say.client(row)} got no further than ${say.call(row)}: ${text}`,
    detail: [
      mount >= 0 &&
        `${say.server(row)} gave ${say.client(row)} the handle to start from (${say.answered(mount)}).`,
      `${mount >= 0 ? 'Then it' : say.server(row)} answered ${say.call(row)} with ${say.status(row)} (${say.answered(row)}), and no NFS call of that attempt worked after it, so the mount or the boot likely failed there.`,
      ...cause.detail,
    ],
    advice: cause.advice,
    paths: [survey.paths.of(row)],
    related: [mount],
  };
}
