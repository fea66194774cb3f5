import { bucketsOf } from '../analysis/buckets';
import { perAnalysis } from './columns';
import { partSpeller } from './text-search';

/**
 * Each path's place among the texts of all, compared by code unit; NaN for none. Only the names within each
 * directory are sorted, so no path is spelt out.
 */
export const pathRanks = perAnalysis((analysis) => {
  const { paths } = analysis;
  paths.ids();
  const lastPart = partSpeller(analysis);
  // Each key is one more than the parent, since buckets leave out 0.
  const parents = new Uint32Array(paths.end);
  for (let path = 1; path < parents.length; path++) parents[path] = paths.parent(path) + 1;
  const { starts, items } = bucketsOf(parents, parents.length + 1);
  const ranks = new Float64Array(parents.length).fill(NaN);

  // `a.c` comes between `a` and `a/b`, so what a directory holds has an entry of its own: the complement of its id.
  const waiting = [~0];
  for (let rank = 0; waiting.length > 0;) {
    const next = waiting.pop()!;
    if (next > 0) {
      ranks[next] = rank++;
      continue;
    }
    const entries: { id: number; text: string }[] = [];
    for (let at = starts[~next + 1]; at < starts[~next + 2]; at++) {
      const [id, text] = [items[at], lastPart(items[at])];
      entries.push({ id, text });
      if (starts[id + 2] > starts[id + 1]) entries.push({ id: ~id, text: text === '/' ? text : `${text}/` });
    }
    entries.sort((a, b) => (a.text < b.text ? -1 : a.text === b.text ? 0 : 1));
    for (let at = entries.length - 1; at >= 0; at--) waiting.push(entries[at].id);
  }
  return ranks;
});
