import { STABILITIES } from '../../../protocols/facts';
import { Flag } from '../../../trace/layouts';
import { formatSize } from '../../units';
import { VERIFIER } from '../thresholds';
import { groupBy, where } from './groups';
import type { Survey } from './survey';
import { verifierHistories, type VerifierChange } from './verifiers';
import { byteRange, listSome } from './words';

export const UNSTABLE = STABILITIES.indexOf('UNSTABLE') + 1;

/** From the first byte up to, but not including, the end. */
type Range = [start: number, end: number];

/** Data of one file that the server had accepted, and not yet committed, when its verifier changed. */
export interface Risk {
  writes: number[];
  ranges: Range[];
  /** The later WRITEs that cover some of it, and what they leave out. */
  rewrites: number[];
  missing: Range[];
  /** The file's WRITEs and COMMITs that were looked at after the change. */
  later: number[];
  /** False if the verifier changed so often that the search for rewrites was given up. */
  followedToEnd: boolean;
}

export function sizeOf(ranges: Range[]): string {
  return formatSize(ranges.reduce((sum, [start, end]) => sum + end - start, 0));
}

export function rangesText(ranges: Range[]): string {
  return listSome(ranges, ([start, end]) => byteRange(start, end - start));
}

export function writesAtRisk(survey: Survey): Map<VerifierChange, Risk[]> {
  const { verifier, handle } = survey.is;
  const risks = new Map<VerifierChange, Risk[]>();
  for (const { rows, changes } of survey.shared(verifierHistories)) {
    const changeFrom = new Map(changes.map((change) => [verifier[change.from], change]));
    for (const change of changes) risks.set(change, []);
    for (const file of groupBy(
      where(rows, (row) => handle[row] !== 0),
      (row) => handle[row],
    )) {
      const periods = periodsOf(survey, file);
      periods.forEach((period, at) => {
        const change = changeFrom.get(period.verifier);
        const following = periods.slice(at + 1, at + 1 + VERIFIER.changesFollowed);
        const risk =
          change &&
          riskOf(
            survey,
            period.rows,
            following.flatMap(({ rows }) => rows),
          );
        if (risk)
          risks.get(change)?.push({ ...risk, followedToEnd: at + 1 + following.length === periods.length });
      });
    }
  }
  return risks;
}

/** One file's rows, split by verifier. A row without one stays with the row before it. */
function periodsOf(survey: Survey, rows: Uint32Array): { verifier: number; rows: number[] }[] {
  const periods = new Map<number, number[]>();
  let current = 0;
  for (const row of rows) {
    current = survey.is.verifier[row] || current;
    if (!periods.has(current)) periods.set(current, []);
    periods.get(current)?.push(row);
  }
  return Array.from(periods, ([verifier, rows]) => ({ verifier, rows }));
}

function riskOf(survey: Survey, period: number[], later: number[]): Omit<Risk, 'followedToEnd'> | null {
  const { committed } = survey.is;
  const isWrite = (row: number): boolean => survey.does(row, 'write') && survey.has(row, Flag.Range);
  // Servers commit the whole file, whatever range is asked for.
  const commit = period.findLast((row) => survey.does(row, 'commit') && survey.succeeded(row));
  const pending = period.filter(
    (row) => isWrite(row) && (commit === undefined || !survey.isBefore(row, commit)),
  );
  const unstable = pending.filter((row) => committed[row] === UNSTABLE);
  const stable = pending.filter((row) => committed[row] > UNSTABLE && row > unstable[0]);
  const ranges = subtract(rangesOf(survey, unstable), rangesOf(survey, stable));
  if (ranges.length === 0) return null;

  // A WRITE without a reply counts too: the client did try again.
  const tries = [...pending.filter((row) => !survey.has(row, Flag.Reply)), ...later.filter(isWrite)];
  const rewrites = tries.filter((row) => overlaps(ranges, rangeOf(survey, row)));
  return { writes: unstable, ranges, rewrites, missing: subtract(ranges, rangesOf(survey, rewrites)), later };
}

function rangeOf(survey: Survey, row: number): Range {
  const { offset, count, transferred } = survey.is;
  return [offset[row], offset[row] + (survey.has(row, Flag.Transferred) ? transferred[row] : count[row])];
}

/** In rising order, with those that touch joined. */
function rangesOf(survey: Survey, rows: number[]): Range[] {
  const joined: Range[] = [];
  for (const range of rows.map((row) => rangeOf(survey, row)).sort((a, b) => a[0] - b[0])) {
    const last = joined.at(-1);
    if (last && range[0] <= last[1]) last[1] = Math.max(last[1], range[1]);
    else if (range[1] > range[0]) joined.push(range);
  }
  return joined;
}

function subtract(ranges: Range[], covered: Range[]): Range[] {
  const left: Range[] = [];
  let at = 0;
  for (const [first, end] of ranges) {
    let start = first;
    for (; at < covered.length && covered[at][0] < end; at++) {
      if (covered[at][0] > start) left.push([start, covered[at][0]]);
      start = Math.max(start, covered[at][1]);
      if (start >= end) break;
    }
    if (start < end) left.push([start, end]);
  }
  return left;
}

function overlaps(ranges: Range[], [start, end]: Range): boolean {
  let [low, high] = [0, ranges.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (ranges[middle][1] <= start) low = middle + 1;
    else high = middle;
  }
  return low < ranges.length && ranges[low][0] < end;
}
