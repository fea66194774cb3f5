import { STABILITIES } from '../protocols/facts';
import { Flag } from '../trace/layouts';
import type { Trace } from '../trace/trace';

/** What became of a READ or a WRITE. */
export const Fate = {
  Read: 0,
  /** The reply said that the data was on disk. */
  Stable: 1,
  /** Unstable, and then covered by a COMMIT with the same verifier. */
  Committed: 2,
  /** Unstable still when the capture ends. */
  Unstable: 3,
  /** The verifier changed, or a COMMIT failed, while it was unstable: the server may have lost it. */
  AtRisk: 4,
  Failed: 5,
  /** The capture lacks its reply. */
  Unknown: 6,
} as const;

/** A file's READs and WRITEs in the order of their rows, as parallel columns. */
export interface Transfers {
  rows: Uint32Array;
  offsets: Float64Array;
  /** As the reply counts them or, without that, as asked. */
  lengths: Uint32Array;
  fates: Uint8Array;
  /** The COMMIT that made it `Committed`, or the exchange that showed it to be `AtRisk`; otherwise -1. */
  settledBy: Int32Array;
}

const UNSTABLE = STABILITIES.indexOf('UNSTABLE') + 1;
/** COMMITs of ranges that leave most writes pending would take quadratic time. Past this, only recent ones count. */
const MOST_COMPARISONS = 50_000_000;
const RECENT_WRITES = 64;
const LOSES_DATA = new Set(['IO', 'NOSPC', 'DQUOT', 'STALE']);

export function transfersOf(trace: Trace, fileRows: Uint32Array): Transfers {
  const { kind, flags, offset, count, transferred, outcome } = trace.exchanges.columns;
  const actions = trace.kinds.map(({ action }) => action);
  const isTransfer = actions.map((action) => action === 'read' || action === 'write');
  const rows = fileRows.filter((row) => isTransfer[kind[row]] && flags[row] & Flag.Range);
  const transfers = {
    rows,
    offsets: new Float64Array(rows.length),
    lengths: new Uint32Array(rows.length),
    fates: new Uint8Array(rows.length),
    settledBy: new Int32Array(rows.length).fill(-1),
  };
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    transfers.offsets[at] = offset[row];
    transfers.lengths[at] = flags[row] & Flag.Transferred ? transferred[row] : count[row];
    transfers.fates[at] = firstFate(trace, row);
  }
  const commits = fileRows.filter((row) => actions[kind[row]] === 'commit' && outcome[row] !== 0);
  settle(trace, transfers, commits);
  return transfers;
}

function firstFate({ exchanges, kinds, outcomes }: Trace, row: number): number {
  const { kind, outcome, stable, committed } = exchanges.columns;
  if (outcomes[outcome[row]].failed) return Fate.Failed;
  if (kinds[kind[row]].action === 'read') return Fate.Read;
  if (outcome[row] === 0) return Fate.Unknown;
  // A reply that was cut short grants at least what was asked.
  return (committed[row] || stable[row]) === UNSTABLE ? Fate.Unstable : Fate.Stable;
}

/** Follows the replies to WRITEs and COMMITs in their order, since that is the order of the verifiers. */
function settle(trace: Trace, transfers: Transfers, commits: Uint32Array): void {
  const { callFrame, replyFrame, verifier, offset, count, outcome } = trace.exchanges.columns;
  const { rows, offsets, lengths, fates, settledBy } = transfers;
  const rowOf = (step: number) => (step < rows.length ? rows[step] : commits[step - rows.length]);
  const steps = Uint32Array.from({ length: rows.length + commits.length }, (_, step) => step).filter(
    (step) => step >= rows.length || fates[step] === Fate.Stable || fates[step] === Fate.Unstable,
  );
  // An array's sort finds the runs that are in order already, and a typed array's does not.
  const ordered = Array.from(steps).sort((one, other) => replyFrame[rowOf(one)] - replyFrame[rowOf(other)]);
  const pending: number[] = [];
  let current = 0;
  let comparisons = 0;

  const decide = (row: number, fate: number, first: number, applies: (write: number) => boolean) => {
    let kept = first;
    for (let at = first; at < pending.length; at++) {
      const write = pending[at];
      if (applies(write)) [fates[write], settledBy[write]] = [fate, row];
      else pending[kept++] = write;
    }
    comparisons += kept - first;
    pending.length = kept;
  };

  for (const step of ordered) {
    const row = rowOf(step);
    if (current !== 0 && verifier[row] !== 0 && verifier[row] !== current)
      decide(row, Fate.AtRisk, 0, () => true);
    current = verifier[row] || current;
    if (step < rows.length) {
      if (fates[step] === Fate.Unstable) pending.push(step);
      continue;
    }
    const { failed, short } = trace.outcomes[outcome[row]];
    if (failed && !LOSES_DATA.has(short)) continue;
    const end = count[row] === 0 ? Infinity : offset[row] + count[row];
    const first = comparisons > MOST_COMPARISONS ? Math.max(0, pending.length - RECENT_WRITES) : 0;
    decide(
      row,
      failed ? Fate.AtRisk : Fate.Committed,
      first,
      (write) =>
        replyFrame[rows[write]] <= callFrame[row] &&
        offsets[write] >= offset[row] &&
        offsets[write] + lengths[write] <= end,
    );
  }
}
