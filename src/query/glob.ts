/** Tests one character, by its code point. */
type CharacterTest = (point: number) => boolean;
/** What lies between two stars: plain text, and tests of single characters. */
type Segment = (string | CharacterTest)[];

const PIECE = /\*|\?|\[[!^]?\]?[^\]]*\]|[^*?[]+|\[/gu;

function characterClass(written: string): CharacterTest {
  const isNegated = /^\[[!^]./su.test(written.slice(0, -1));
  const members = written.slice(isNegated ? 2 : 1, -1);
  const ranges = [...members.matchAll(/(.)(?:-(.))?/gsu)].map(([, low, high = low]) => [
    low.codePointAt(0)!,
    high.codePointAt(0)!,
  ]);
  return (point) => ranges.some(([low, high]) => point >= low && point <= high) !== isNegated;
}

/** Where the segment ends if it matches at `at`, or -1. */
function matchSegment(segment: Segment, text: string, at: number): number {
  for (const piece of segment) {
    if (typeof piece === 'string') {
      if (!text.startsWith(piece, at)) return -1;
      at += piece.length;
    } else {
      const point = text.codePointAt(at);
      if (point === undefined || !piece(point)) return -1;
      at += point > 0xffff ? 2 : 1;
    }
  }
  return at;
}

/** Where the first match from `from` on ends, or -1. With `toEnd`, only one that ends the text counts. */
function findSegment(segment: Segment, text: string, from: number, toEnd: boolean): number {
  const [first] = segment;
  for (let at = from; at <= text.length; at++) {
    if (typeof first === 'string' && (at = text.indexOf(first, at)) < 0) break;
    const end = matchSegment(segment, text, at);
    if (toEnd ? end === text.length : end >= 0) return end;
  }
  return -1;
}

/** Texts that every match of the glob holds. */
export function plainPieces(pattern: string): string[] {
  return (pattern.match(PIECE) ?? []).filter((piece) => !/^[*?[]/.test(piece));
}

/**
 * `*`, `?` and `[a-z]` against a whole text. Between stars the first match is always the best, so nothing is
 * tried twice; as a regular expression, `*a*a*a*a*b` would take for ever on a long name.
 */
export function compileGlob(pattern: string): (text: string) => boolean {
  const segments: Segment[] = [[]];
  for (const [piece] of pattern.matchAll(PIECE)) {
    const segment = segments[segments.length - 1];
    if (piece === '*') segments.push([]);
    else if (piece === '?') segment.push(() => true);
    else segment.push(piece.length > 2 && piece.startsWith('[') ? characterClass(piece) : piece);
  }
  const last = segments.length - 1;
  return (text) => {
    let at = matchSegment(segments[0], text, 0);
    if (last === 0) return at === text.length;
    for (let next = 1; next <= last && at >= 0; next++) {
      if (segments[next].length > 0) at = findSegment(segments[next], text, at, next === last);
    }
    return at >= 0;
  };
}
