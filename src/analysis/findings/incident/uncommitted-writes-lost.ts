import { formatDuration } from '../../units';
import type { Rule, Sighting } from '../rule';
import { blindSpots } from '../survey/blind-spots';
import { lastOf } from '../survey/groups';
import type { Survey } from '../survey/survey';
import type { VerifierChange } from '../survey/verifiers';
import { rangesText, sizeOf, writesAtRisk, type Risk } from '../survey/writes-at-risk';
import { LOST_WRITES } from '../thresholds';

export const uncommittedWritesLost: Rule = {
  name: 'uncommitted-writes-lost',
  checks: 'Uncommitted writes that were never sent again',
  find: (survey) =>
    [...survey.shared(writesAtRisk)].flatMap(([change, risks]) =>
      risks
        .filter((risk) => isAbandoned(survey, change, risk))
        .flatMap((risk) => sight(survey, change, risk)),
    ),
};

/** By handle, the last row that set attributes, which may have truncated the file. */
function lastSetattrs(survey: Survey): Map<number, number> {
  return new Map(Array.from(survey.nfsRows('setattr'), (row) => [survey.is.handle[row], row]));
}

function isAbandoned(survey: Survey, change: VerifierChange, risk: Risk): boolean {
  const [first] = risk.writes;
  const handle = survey.is.handle[first];
  if (risk.missing.length === 0 || !risk.followedToEnd) return false;
  // Without a later reply about this file, it may lie on a file system whose verifier never changed.
  if (risk.later.length === 0 && !change.sameFile) return false;
  // After a failed write the application has its error, and a file that is gone or cut needs no data.
  if (change.failure >= 0 && survey.is.handle[change.failure] === handle) return false;
  if (risk.later.some((row) => !survey.succeeded(row))) return false;
  if (survey.paths.removal(handle)) return false;
  if ((survey.shared(lastSetattrs).get(handle) ?? -1) > change.to) return false;
  return survey.shared(blindSpots).isWhole(first);
}

function sight(survey: Survey, change: VerifierChange, { writes, missing, later }: Risk): Sighting[] {
  const { say } = survey;
  const [first] = writes;
  const commit = later.find((row) => survey.does(row, 'commit'));
  const wentOn = survey.wentOnFor(later.length > 0 ? lastOf(later) : change.to);
  const isPastWriteback = wentOn >= LOST_WRITES.writeback;
  if (!isPastWriteback && (commit === undefined || wentOn < LOST_WRITES.afterCommit)) return [];
  const shown = commit ?? change.to;
  return [
    {
      severity: isPastWriteback ? 'error' : 'warning',
      rows: writes,
      word: () => ({
        title: `${sizeOf(missing)} written to ${say.file(first)} may be lost`,
        detail: [
          `${say.client(first)} wrote ${rangesText(missing)} of ${say.file(first)} UNSTABLE, and ${say.server(first)} changed its write verifier before they were committed.`,
          `The reply to a ${say.procedure(shown)} showed the client the new verifier (${say.answered(shown)}).`,
          `It went on calling for ${formatDuration(wentOn)} after its last write, and the capture has no gap there, but it did not send those bytes again.`,
          !isPastWriteback && 'It may yet have done so after the capture ended.',
        ],
        advice:
          'Compare the file on the server with its source. A client must keep unstable data until a COMMIT returns the same verifier, so report this to its makers; until then, mount with sync.',
        paths: [survey.paths.of(first)],
        related: [shown],
      }),
    },
  ];
}
