import type { Rule, Wording } from '../rule';
import { where } from '../survey/groups';
import type { Survey } from '../survey/survey';
import { DENIED_STATUSES, explainDenial } from './denial';
import { failedFirstCalls } from './mount-attempts';

export const permissionDenied: Rule = {
  name: 'permission-denied',
  checks: 'Denied permissions',
  find(survey) {
    const denied = survey.failedWith(DENIED_STATUSES);
    if (denied.length === 0) return [];
    const toldAsMounts = new Set(survey.shared(failedFirstCalls).map(({ failure }) => failure));
    const { handle, credential } = survey.is;
    return survey
      .byPair(
        where(denied, (row) => handle[row] !== 0 && !survey.does(row, 'mount') && !toldAsMounts.has(row)),
        handle,
        credential,
      )
      .map((rows) => ({ severity: 'warning', rows, word: () => word(survey, rows) }));
  },
};

function word(survey: Survey, rows: Uint32Array): Wording {
  const { say } = survey;
  const [first] = rows;
  const { label, detail, advice } = explainDenial(survey, first);
  return {
    title: `${say.client(first)} was denied ${say.call(first)}${label && `: ${label}`}`,
    detail: [
      `${say.server(first)} answered ${say.call(first)} from ${say.client(first)} with ${say.status(first)} (${say.answered(first)}).`,
      detail,
      say.repeats(rows),
    ],
    advice,
    paths: [survey.paths.of(first)],
  };
}
