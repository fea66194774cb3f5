import { firstFrom, sortedBy } from '../../../base/sorting';
import { VERIFIER } from '../thresholds';
import { where } from './groups';
import type { Survey } from './survey';

export interface VerifierChange {
  /** The last row with the old verifier, and the first with the new. */
  from: number;
  to: number;
  /** Both rows are about one file, so it is not two file systems with a verifier each. */
  sameFile: boolean;
  /** A WRITE or COMMIT that the server failed in between, or -1. */
  failure: number;
}

/** The write verifiers that one client got from one server, where they were not all the same. */
export interface VerifierHistory {
  /** All of its WRITEs and COMMITs. */
  rows: Uint32Array;
  changes: VerifierChange[];
  /** The rows of a file on which the verifier does not hold still, if there is one. No change means anything then. */
  unstable: number[];
}

export function verifierHistories(survey: Survey): VerifierHistory[] {
  const { verifier, replyFrame } = survey.is;
  const all = survey.nfsRows('write', 'commit');
  const firstSeen = new Uint32Array(survey.pairs);
  const varies = new Uint8Array(survey.pairs);
  for (let at = 0; at < all.length; at++) {
    const row = all[at];
    const pair = survey.pair(row);
    firstSeen[pair] ||= verifier[row];
    if (verifier[row] && verifier[row] !== firstSeen[pair]) varies[pair] = 1;
  }
  if (!varies.includes(1)) return [];

  const replyFrameOf = (row: number): number => replyFrame[row];
  const writeFailures = where(
    survey.census.failed,
    (row) => survey.isNfs(row) && survey.does(row, 'write', 'commit'),
  );
  const failures = sortedBy(writeFailures, replyFrameOf);
  const failureFrames = failures.map((row) => replyFrame[row]);
  const failureBetween = (from: number, to: number): number => {
    const row = failures[firstFrom(failureFrames, replyFrame[to] + 1) - 1];
    const fits = replyFrame[row] >= survey.firstFrame(from) && survey.server(row) === survey.server(to);
    return fits ? row : -1;
  };
  const hasVerifier = (row: number): boolean => verifier[row] !== 0;
  return survey.byPair(where(all, (row) => varies[survey.pair(row)] === 1)).map((rows) => ({
    rows,
    ...follow(survey, sortedBy(where(rows, hasVerifier), replyFrameOf), failureBetween),
  }));
}

/** For each verifier, the frame of the last call that was answered with it. */
function lastCalls({ is: { verifier, callFrame } }: Survey, replies: Uint32Array): Map<number, number> {
  const lastSent = new Map<number, number>();
  for (let at = 0; at < replies.length;) {
    const token = verifier[replies[at]];
    let last = lastSent.get(token) ?? 0;
    for (; at < replies.length && verifier[replies[at]] === token; at++)
      if (callFrame[replies[at]] > last) last = callFrame[replies[at]];
    lastSent.set(token, last);
  }
  return lastSent;
}

interface FileState {
  last: number;
  replies: number;
  returns: number;
  unexplained: number[];
}

function follow(
  survey: Survey,
  replies: Uint32Array,
  failureBetween: (from: number, to: number) => number,
): Omit<VerifierHistory, 'rows'> {
  const { verifier, handle } = survey.is;
  const lastSent = lastCalls(survey, replies);
  const files = new Map<number, FileState>();
  /** For each verifier that gave way to another, the row that showed it. */
  const replacedAt = new Map<number, number>();
  const changes = new Map<number, VerifierChange>();
  const seen = new Set<number>();
  const isLike = (a: number, b: number): boolean => verifier[a] === verifier[b] && handle[a] === handle[b];
  let previous = replies[0];
  for (let at = 0; at < replies.length; at++) {
    const row = replies[at];
    const replaced = replacedAt.get(verifier[row]);
    // A call that was in flight during a change may still be answered with the old verifier.
    if (replaced !== undefined && !survey.isBefore(replaced, row)) continue;
    const file = files.get(handle[row]) ?? { last: row, replies: 0, returns: 0, unexplained: [] };
    files.set(handle[row], file);
    const sameFile = file.replies++ > 0;
    const from = sameFile ? file.last : previous;
    const isNew = !seen.has(verifier[row]);
    const oldOneEnds = (lastSent.get(verifier[from]) ?? 0) < survey.lastFrame(row);
    if (verifier[from] !== verifier[row] && (sameFile || (isNew && oldOneEnds))) {
      const change = { from, to: row, sameFile, failure: failureBetween(from, row) };
      const known = changes.get(verifier[row]);
      if (known) known.sameFile = true;
      else changes.set(verifier[row], change);
      if (sameFile && replaced !== undefined) file.returns++;
      if (sameFile && change.failure < 0) file.unexplained.push(from, row);
      if (!replacedAt.has(verifier[from])) replacedAt.set(verifier[from], row);
    }
    seen.add(verifier[row]);
    // The replies that follow for this file with this verifier, which are nearly all, tell nothing new.
    const first = at;
    while (replaced === undefined && at + 1 < replies.length && isLike(replies[at + 1], row)) at++;
    file.replies += at - first;
    previous = file.last = replies[at];
  }
  const unstable = [...files.values()].filter(isUnstable).flatMap(({ unexplained }) => unexplained);
  return { changes: unstable.length > 0 ? [] : [...changes.values()], unstable };
}

function isUnstable({ replies, returns, unexplained }: FileState): boolean {
  const changes = unexplained.length / 2;
  return (
    returns >= VERIFIER.returns ||
    (changes >= VERIFIER.changes && changes >= replies * VERIFIER.changingShare)
  );
}
