import { countOf } from '../../units';
import type { Rule, Wording } from '../rule';
import { groupBy, mergeRows } from '../survey/groups';
import type { Survey } from '../survey/survey';
import { verifierHistories } from '../survey/verifiers';

export const verifierUnstable: Rule = {
  name: 'verifier-unstable',
  checks: 'Write verifiers that do not hold still',
  find(survey) {
    const unstable = mergeRows(
      survey.shared(verifierHistories).map(({ unstable }) => unstable),
      survey.length,
    );
    return groupBy(unstable, survey.server).map((rows) => ({
      severity: 'error',
      rows,
      word: () => word(survey, rows),
    }));
  },
};

function word(survey: Survey, rows: Uint32Array): Wording {
  const { say, is, trace } = survey;
  const [file] = survey.byPair(rows, is.handle);
  const [first] = file;
  const values = groupBy(file, (row) => is.verifier[row]);
  const isByProcedure =
    values.length === 2 &&
    values.every((group) => group.every((row) => is.kind[row] === is.kind[group[0]])) &&
    is.kind[values[0][0]] !== is.kind[values[1][0]];
  const examples = Array.from(
    file.subarray(0, 3),
    (row) => `${trace.tokens.hex(is.verifier[row])} (${say.procedure(row)}, ${say.answered(row)})`,
  );
  return {
    title: `${say.server(first)} ${isByProcedure ? 'gives WRITE and COMMIT different verifiers' : 'keeps changing its write verifier'}`,
    detail: [
      `For ${say.file(first)}, ${say.client(first)} got ${countOf(values.length, 'verifier')} in ${countOf(file.length, 'reply', 'replies')}: ${examples.join(', then ')}.`,
      'To a client each change means a restart, so it sends all uncommitted data again, and may never finish.',
    ],
    advice:
      'Choose the verifier once, when the server starts, and return that from every WRITE and COMMIT. If several nodes answer at this address, keep each client on one of them.',
    paths: [survey.paths.of(first)],
  };
}
