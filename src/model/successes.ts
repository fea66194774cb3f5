import { cached, where } from '../base';
import type { Model } from './model';

/** By pair. */
const successesOf = cached((model: Model, program: number): Map<number, Uint32Array> => {
  const calls = model.rowsOfKinds((kind) => kind.program === program && kind.procedure !== 0);
  const groups = model.byPair(where(calls, (row) => model.succeeded(row)));
  return new Map(groups.map((rows) => [model.pair(rows[0]), rows]));
}, Infinity);

/** The next row in which the same client got real work done by a program on the same server, or -1. */
export function nextSuccess(model: Model, after: number, program: number): number {
  const rows = successesOf(model, program).get(model.pair(after)) ?? [];
  return rows[model.order.indexFrom(rows, after)] ?? -1;
}
