import { bucketsOf, cached, compareTexts } from '../base';
import type { Model } from '../model';
import { partSpeller } from './text-search';

/**
 * By path: its place among the texts of all, compared by code unit; NaN for none. Only the names within each
 * directory are sorted, so no path is spelt out.
 */
export const pathRanks = cached((model: Model): Float64Array => {
  const { paths } = model;
  // This makes the paths that are not there yet.
  paths.ids();
  // One more than the directory, since buckets leave out 0.
  const parents = new Uint32Array(paths.end);
  for (let path = 1; path < parents.length; path++) parents[path] = paths.parent(path) + 1;
  const { starts, items } = bucketsOf(parents, parents.length + 1);
  const lastPart = partSpeller(model);
  const ranks = new Float64Array(parents.length).fill(NaN);
  // `a.c` comes between `a` and `a/b`, so what a directory holds has an entry of its own: its id's complement.
  for (let ranked = 0, waiting = [~0]; waiting.length > 0;) {
    const next = waiting.pop()!;
    if (next > 0) {
      ranks[next] = ranked++;
      continue;
    }
    const entries: { id: number; text: string }[] = [];
    for (const id of items.subarray(starts[~next + 1], starts[~next + 2])) {
      const text = lastPart(id);
      entries.push({ id, text });
      if (starts[id + 2] > starts[id + 1]) entries.push({ id: ~id, text: text === '/' ? text : `${text}/` });
    }
    entries.sort((a, b) => compareTexts(a.text, b.text));
    for (let at = entries.length - 1; at >= 0; at--) waiting.push(entries[at].id);
  }
  return ranks;
});
