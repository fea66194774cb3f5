import type { Analysis } from '../../findings/analysis';
import type { Rows } from '../../findings/finding';

const answers = new WeakMap<object, Map<string, { question: string; answer: unknown }>>();

/**
 * Works something out once for a choice of rows, so that coming back to a view costs nothing. What is kept goes
 * when the rows do. Under each name only the answer for the last `details` is kept.
 */
export function remember<T>(
  analysis: Analysis,
  rows: Rows,
  name: string,
  make: () => T,
  details: unknown = null,
): T {
  const owner = rows ?? analysis;
  let known = answers.get(owner);
  if (!known) answers.set(owner, (known = new Map()));
  const question = JSON.stringify(details);
  let kept = known.get(name);
  if (kept?.question !== question) known.set(name, (kept = { question, answer: make() }));
  return kept.answer as T;
}
