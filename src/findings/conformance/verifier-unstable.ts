import { countOf, groupBy } from '../../base';
import { type Model, verifierHistories } from '../../model';
import { phrasesOf } from '../phrases';
import type { Description, Rule } from '../rule';

/** A verifier holds until uncommitted data may be lost (RFC 1813, 3.3.7 and 3.3.21; RFC 8881, 18.32). */
export const verifierUnstable: Rule = {
  name: 'verifier-unstable',
  checks: 'Write verifiers that do not hold still',
  find(model) {
    const unstable = model.order.merge(verifierHistories(model).map(({ unstable }) => unstable));
    return groupBy(unstable, model.server).map((rows) => ({
      severity: 'error',
      rows,
      describe: () => describe(model, rows),
    }));
  },
};

function describe(model: Model, rows: Uint32Array): Description {
  const say = phrasesOf(model);
  const { columns, trace } = model;
  const [file] = model.byPair(rows, columns.handle);
  const [first] = file;
  const values = groupBy(file, (row) => columns.verifier[row]);
  const isByProcedure =
    values.length === 2 &&
    values.every((group) => group.every((row) => columns.kind[row] === columns.kind[group[0]])) &&
    columns.kind[values[0][0]] !== columns.kind[values[1][0]];
  const examples = Array.from(
    file.subarray(0, 3),
    (row) => `${trace.tokens.hex(columns.verifier[row])} (${say.procedure(row)}, ${say.answered(row)})`,
  );
  return {
    title: `${say.server(first)} ${isByProcedure ? 'gives WRITE and COMMIT different verifiers' : 'keeps changing its write verifier'}`,
    detail: [
      `For ${say.file(first)}, ${say.client(first)} got ${countOf(values.length, 'verifier')} in ${countOf(file.length, 'reply', 'replies')}: ${examples.join(', then ')}.`,
      'To a client each change means a restart, so it sends all uncommitted data again, and may never finish.',
    ],
    advice:
      'Choose the verifier once, when the server starts, and return that from every WRITE and COMMIT. If several nodes answer at this address, keep each client on one of them.',
    paths: [model.paths.of(first)],
  };
}
