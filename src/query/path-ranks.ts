import { type Buckets, bucketsOf } from '../base/buckets';
import { cached } from '../base/cache';
import type { Model } from '../model/model';
import type { PathId } from '../model/paths/paths';
import { partSpeller } from './text-search';

/** By code unit. On slices of a longer string, `<` leaves compiled code and takes several times as long. */
function compare(one: string, other: string): number {
  const shared = Math.min(one.length, other.length);
  for (let at = 0; at < shared; at++) {
    const difference = one.charCodeAt(at) - other.charCodeAt(at);
    if (difference !== 0) return difference;
  }
  return one.length - other.length;
}

/**
 * Finds each path's place among the texts of all, compared by code unit. Only the names within each directory
 * are sorted, so no path is spelt out.
 */
class PathRanker {
  private readonly ranks: Float64Array;
  private ranked = 0;
  /** By one more than the directory, since buckets leave out 0. */
  private readonly children: Buckets;
  private readonly lastPart: (path: PathId) => string;
  /** `a.c` comes between `a` and `a/b`, so what a directory holds has an entry of its own: its id's complement. */
  private readonly waiting = [~0];

  constructor(model: Model) {
    const { paths } = model;
    // This makes the paths that are not there yet.
    paths.ids();
    const parents = new Uint32Array(paths.end);
    for (let path = 1; path < parents.length; path++) parents[path] = paths.parent(path) + 1;
    this.children = bucketsOf(parents, parents.length + 1);
    this.ranks = new Float64Array(parents.length).fill(NaN);
    this.lastPart = partSpeller(model);
  }

  /** Goes on until this share of the paths has its rank. The others, and path 0, have NaN. */
  rank(share: number): Float64Array {
    const { ranks, waiting } = this;
    while (waiting.length > 0 && this.ranked < share * ranks.length) {
      const next = waiting.pop()!;
      if (next > 0) ranks[next] = this.ranked++;
      else this.enter(~next);
    }
    return ranks;
  }

  private enter(directory: PathId): void {
    const { starts, items } = this.children;
    const entries: { id: number; text: string }[] = [];
    for (let at = starts[directory + 1]; at < starts[directory + 2]; at++) {
      const id = items[at];
      const text = this.lastPart(id);
      entries.push({ id, text });
      if (starts[id + 2] > starts[id + 1]) entries.push({ id: ~id, text: text === '/' ? text : `${text}/` });
    }
    entries.sort((a, b) => compare(a.text, b.text));
    for (let at = entries.length - 1; at >= 0; at--) this.waiting.push(entries[at].id);
  }
}

const rankerOf = cached((model: Model) => new PathRanker(model));

/** By path. With a `share` below 1, only so much of the work is done, ahead of need. */
export function pathRanks(model: Model, share = 1): Float64Array {
  return rankerOf(model).rank(share);
}
