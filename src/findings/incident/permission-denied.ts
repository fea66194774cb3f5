import { where } from '../../base';
import { failedFirstCalls, type Model } from '../../model';
import { phrasesOf } from '../phrases';
import type { Description, Rule } from '../rule';
import { DENIED_STATUSES, explainDenial } from './denial';

export const permissionDenied: Rule = {
  name: 'permission-denied',
  checks: 'Denied permissions',
  find(model) {
    const denied = model.failedWith(DENIED_STATUSES);
    if (denied.length === 0) return [];
    const toldAsMounts = new Set(failedFirstCalls(model).map(({ failure }) => failure));
    const { handle, credential } = model.columns;
    return model
      .byPair(
        where(denied, (row) => handle[row] !== 0 && !model.does(row, 'mount') && !toldAsMounts.has(row)),
        handle,
        credential,
      )
      .map((rows) => ({ severity: 'warning', rows, describe: () => describe(model, rows) }));
  },
};

function describe(model: Model, rows: Uint32Array): Description {
  const say = phrasesOf(model);
  const [first] = rows;
  const { label, detail, advice } = explainDenial(model, first);
  return {
    title: `${say.client(first)} was denied ${say.call(first)}${label && `: ${label}`}`,
    detail: [
      `${say.server(first)} answered ${say.call(first)} from ${say.client(first)} with ${say.status(first)} (${say.answered(first)}).`,
      detail,
      say.repeats(rows),
    ],
    advice,
    paths: [model.paths.of(first)],
  };
}
