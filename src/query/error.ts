import { distance } from 'fastest-levenshtein';

/** A stretch of the filter's text, from `start` up to, but not including, `end`. */
export interface Span {
  start: number;
  end: number;
}

/** A mistake in a filter. `suggestion` is text to put in the place of `start` to `end`. */
export class FilterError extends Error implements Span {
  override name = 'FilterError';
  readonly start: number;
  readonly end: number;

  constructor(
    problem: string,
    where: Span,
    readonly suggestion?: string,
  ) {
    super(suggestion === undefined ? problem : `${problem} Did you mean \`${suggestion}\`?`);
    this.start = where.start;
    this.end = where.end;
  }
}

/** The valid word that is nearest to `word`, unless even that has little in common with it. */
export function nearest(word: string, valid: Iterable<string>): string | undefined {
  const typed = word.toLowerCase();
  let best: string | undefined;
  let least = Math.max(2, typed.length / 2) + 0.5;
  for (const candidate of valid) {
    const folded = candidate.toLowerCase();
    // Such a slip counts for less than one edit, and the shortest word that it fits wins.
    const apart = isSwapOrStart(typed, folded) ? 1 - 1 / folded.length : distance(typed, folded);
    if (apart < least) [best, least] = [candidate, apart];
  }
  return best;
}

/** The commonest slips, which edit distance overrates: letters in the wrong order, and a word left unfinished. */
function isSwapOrStart(typed: string, candidate: string): boolean {
  if (typed.length >= 3 && candidate.startsWith(typed)) return true;
  return typed.length === candidate.length && [...typed].sort().join('') === [...candidate].sort().join('');
}
