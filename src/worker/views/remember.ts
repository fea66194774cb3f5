import type { Analysis, Rows } from '../../analysis/analysis';

const answers = new WeakMap<object, Map<string, unknown>>();

/**
 * Works something out once for a choice of rows, so that coming back to a view costs nothing. What is kept goes
 * when the rows do.
 */
export function remember<T>(analysis: Analysis, rows: Rows, name: string, make: () => T): T {
  const owner = rows ?? analysis;
  let known = answers.get(owner);
  if (!known) answers.set(owner, (known = new Map()));
  if (!known.has(name)) known.set(name, make());
  return known.get(name) as T;
}
