import { countOf, formatDuration, greatest, groupBy } from '../../base';
import { GRACE_STATUSES, type Model, RETRY_STATUSES, type RetryChain, retryChains } from '../../model';
import { phrasesOf, times } from '../phrases';
import type { Description, Rule } from '../rule';
import { NOTICEABLE_WAIT } from '../thresholds';

export const retryLater: Rule = {
  name: 'retry-later',
  checks: 'Calls told to try again later',
  find(model) {
    const chains = retryChains(model);
    const inGrace = (row: number): number => Number(GRACE_STATUSES.includes(model.outcome(row).short));
    return groupBy(model.failedWith(RETRY_STATUSES), model.pair, inGrace).flatMap((rows) => {
      const longest = chains.get(greatest(rows, (row) => chains.get(row)?.wait ?? 0));
      if (!longest) return [];
      const requests = new Set(Array.from(rows, (row) => chains.get(row))).size;
      return {
        severity: longest.wait >= NOTICEABLE_WAIT ? 'warning' : 'info',
        rows,
        weight: longest.wait,
        describe: () => describe(model, rows, longest, requests),
      };
    });
  },
};

function causeOf(status: string): { detail: string; advice: string } {
  if (GRACE_STATUSES.includes(status))
    return {
      detail:
        'The server is in its grace period: it has restarted or failed over, and lets clients reclaim their locks before it gives out new ones.',
      advice:
        'Find out why the server restarted. The wait ends with the grace period, often 90 s, which the server can be set to shorten.',
    };
  return {
    detail:
      'A server answers so while it recalls a delegation, fetches a file from slow storage, or waits for a name service.',
    advice:
      'If the waits are long, look on the server for files moved to another tier, for a client that is slow to return a delegation, and for slow look-ups of users and hosts.',
  };
}

function describe(
  model: Model,
  rows: Uint32Array,
  { refusals, end, wait }: RetryChain,
  requests: number,
): Description {
  const say = phrasesOf(model);
  const [first] = refusals;
  const cause = causeOf(model.outcome(first).short);
  const [caller, callee] = [say.host(model.caller(first)), say.host(model.callee(first))];
  return {
    title:
      end >= 0 || refusals.length > 1
        ? `${caller} was kept waiting ${end < 0 ? 'at least ' : ''}${formatDuration(wait)} for ${say.call(first)}`
        : `${caller} was told to try ${say.call(first)} again later`,
    detail: [
      `${callee} answered ${say.call(first)} with ${say.status(first)} ${times(refusals.length)} (${refusals.length > 1 ? 'from ' : ''}${say.answered(first)}).`,
      end >= 0
        ? `The next try ${model.succeeded(end) ? 'worked' : `ended in ${say.status(end)}`} (${say.answered(end)}), ${formatDuration(wait)} after the first.`
        : 'The capture shows no try that got through.',
      requests > 1 &&
        `That is the longest of ${countOf(requests, 'wait')}, with ${countOf(rows.length, 'refusal')} in all.`,
      cause.detail,
    ],
    advice: cause.advice,
    paths: [model.paths.of(first)],
    related: [end],
  };
}
