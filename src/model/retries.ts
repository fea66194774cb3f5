import { cached, groupBy, lastOf, where } from '../base';
import { Flag } from '../trace';
import type { Model } from './model';

/** Tries further apart than this are not one wait: clients back off to 30 s at most. */
export const RETRY_PAUSE = 35e9;

export const GRACE_STATUSES = ['GRACE', 'DENIED_GRACE_PERIOD'];
export const RETRY_STATUSES = ['JUKEBOX', 'DELAY', ...GRACE_STATUSES];

/** One request that was told to come back later. Each try has a new XID, so only its arguments tie them. */
export interface RetryChain {
  refusals: number[];
  /** The try that got another answer, or -1. */
  end: number;
  wait: number;
}

/** The chains, by each of their refusals. */
export const retryChains = cached((model: Model): Map<number, RetryChain> => {
  const { kind, handle, name, offset, time } = model.columns;
  const chains = new Map<number, RetryChain>();
  const refusals = model.failedWith(RETRY_STATUSES);
  if (refusals.length === 0) return chains;

  const isRefusal = new Set(refusals);
  const kinds = new Set(Array.from(refusals, (row) => model.kind(row)));
  const handles = new Set(Array.from(refusals, (row) => handle[row]));
  const tries = where(
    model.rowsOfKinds((kind) => kinds.has(kind)),
    (row) => handles.has(handle[row]) && model.has(row, Flag.Reply),
  );
  const keys = [kind, handle, name, offset].map((column) => (row: number) => column[row] % 0xfffffffb);
  for (const request of groupBy(tries, model.pair, ...keys)) {
    let chain: RetryChain | null = null;
    for (const row of request) {
      if (chain && time[row] - model.endTime(lastOf(chain.refusals)) > RETRY_PAUSE) chain = null;
      if (isRefusal.has(row)) {
        chain ??= { refusals: [], end: -1, wait: 0 };
        chain.refusals.push(row);
        chains.set(row, chain);
      } else if (chain) chain.end = row;
      if (chain) chain.wait = model.endTime(row) - time[chain.refusals[0]];
      if (chain?.end === row) chain = null;
    }
  }
  return chains;
});
