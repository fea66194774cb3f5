import { cached } from '../base/cache';
import { groupBy, where } from '../base/lists';
import { firstWhere } from '../base/sorting';
import { formatSize } from '../base/units';
import { byteRange, listSome } from '../findings/phrases';
import { STABILITIES } from '../protocols/facts';
import { Flag } from '../trace/layouts';
import type { Model } from './model';
import { VERIFIER, type VerifierChange, verifierHistories } from './verifiers';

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

export const writesAtRisk = cached((model: Model): Map<VerifierChange, Risk[]> => {
  const { verifier, handle } = model.columns;
  const risks = new Map<VerifierChange, Risk[]>();
  for (const { rows, changes } of verifierHistories(model)) {
    const changeFrom = new Map(changes.map((change) => [verifier[change.from], change]));
    for (const change of changes) risks.set(change, []);
    for (const file of groupBy(
      where(rows, (row) => handle[row] !== 0),
      (row) => handle[row],
    )) {
      const periods = periodsOf(model, file);
      periods.forEach((period, at) => {
        const change = changeFrom.get(period.verifier);
        if (!change) return;
        const following = periods.slice(at + 1, at + 1 + VERIFIER.changesFollowed);
        const risk = riskOf(
          model,
          period.rows,
          ([] as number[]).concat(...following.map(({ rows }) => rows)),
        );
        if (risk)
          risks.get(change)?.push({ ...risk, followedToEnd: at + 1 + following.length === periods.length });
      });
    }
  }
  return risks;
});

/** One file's rows, split by verifier. A row without one stays with the row before it. */
function periodsOf(model: Model, rows: Uint32Array): { verifier: number; rows: number[] }[] {
  const periods = new Map<number, number[]>();
  const { verifier } = model.columns;
  for (let at = 0; at < rows.length;) {
    const current = verifier[rows[at]];
    const period = periods.get(current) ?? [];
    periods.set(current, period);
    while (at < rows.length && (verifier[rows[at]] || current) === current) period.push(rows[at++]);
  }
  return Array.from(periods, ([verifier, rows]) => ({ verifier, rows }));
}

function riskOf(model: Model, period: number[], later: number[]): Omit<Risk, 'followedToEnd'> | null {
  const { committed, flags } = model.columns;
  const isWrite = (row: number): boolean =>
    (flags[row] & Flag.Range) !== 0 && model.kind(row).action === 'write';
  // Servers commit the whole file, whatever range is asked for.
  const commit = period.findLast((row) => model.kind(row).action === 'commit' && model.succeeded(row));
  const pending = period.filter(
    (row) => isWrite(row) && (commit === undefined || !model.endedBefore(row, commit)),
  );
  const unstable = pending.filter((row) => committed[row] === UNSTABLE);
  const stable = pending.filter((row) => committed[row] > UNSTABLE && row > unstable[0]);
  const ranges = subtract(rangesOf(model, unstable), rangesOf(model, stable));
  if (ranges.length === 0) return null;

  // A WRITE without a reply counts too: the client did try again.
  const tries = [...pending.filter((row) => !model.has(row, Flag.Reply)), ...later.filter(isWrite)];
  const rewrites = tries.filter((row) => overlaps(ranges, model.columns.offset[row], endOf(model, row)));
  return { writes: unstable, ranges, rewrites, missing: subtract(ranges, rangesOf(model, rewrites)), later };
}

function endOf({ columns: { offset, count, transferred, flags } }: Model, row: number): number {
  return offset[row] + (flags[row] & Flag.Transferred ? transferred[row] : count[row]);
}

function extend(ranges: Range[], start: number, end: number): void {
  const last = ranges.at(-1);
  if (last && start >= last[0] && start <= last[1]) last[1] = Math.max(last[1], end);
  else if (end > start) ranges.push([start, end]);
}

/** In rising order, with those that touch joined. Most writes follow on the last, which leaves few to sort. */
function rangesOf(model: Model, rows: number[]): Range[] {
  const runs: Range[] = [];
  for (let at = 0; at < rows.length; at++)
    extend(runs, model.columns.offset[rows[at]], endOf(model, rows[at]));
  const joined: Range[] = [];
  for (const run of runs.sort((a, b) => a[0] - b[0])) extend(joined, run[0], run[1]);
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

function overlaps(ranges: Range[], start: number, end: number): boolean {
  const next = firstWhere(0, ranges.length, (at) => ranges[at][1] > start);
  return next < ranges.length && ranges[next][0] < end;
}
