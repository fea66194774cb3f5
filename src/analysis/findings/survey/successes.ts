import { firstFrom } from '../../../base/sorting';
import { groupBy, where } from './groups';
import type { Survey } from './survey';

/** By program and then by pair, filled as programs are asked for. */
const successLists = (): Map<number, Map<number, Uint32Array>> => new Map();

/** The next row in which the same client got real work done by a program on the same server, or -1. */
export function nextSuccess(survey: Survey, after: number, program: number): number {
  const lists = survey.shared(successLists);
  if (!lists.has(program)) {
    const calls = survey.rowsOfKinds((kind) => kind.program === program && kind.procedure !== 0);
    const groups = groupBy(
      where(calls, (row) => survey.succeeded(row)),
      survey.pair,
    );
    lists.set(program, new Map(groups.map((rows) => [survey.pair(rows[0]), rows])));
  }
  const rows = lists.get(program)?.get(survey.pair(after)) ?? [];
  return rows[firstFrom(rows, after)] ?? -1;
}
