// How a filter tests a field, and the parts that such tests are made of.
import type { Analysis } from '../findings';
import type { Trace } from '../trace';
import { FilterError, nearest } from './error';
import { compileGlob } from './glob';
import type { Operator, Token } from './lexer';
import { both, type Marker } from './masks';
import { type Range, Ranges } from './ranges';

/** `a != b` is worked out from `a == b`, and `a in {b c}` is `==` with several values. */
export type Relation = Exclude<Operator, '!=' | 'in'>;

export interface Matcher {
  relations: readonly Relation[];
  /** The exchanges that have a value. */
  present: Marker;
  /** The exchanges with a value that stands in this relation to any of `values`. */
  compile(relation: Relation, values: Token[]): Marker;
  /** For completion: the values in this capture, or examples. May repeat, and may leave out those without `typed`. */
  seen?(analysis: Analysis, typed: string): Iterable<string>;
}

export const ORDERED: readonly Relation[] = ['==', '>', '>=', '<', '<='];
export const TEXTUAL: readonly Relation[] = ['==', 'contains', 'matches'];

/** The same, on some exchanges only. */
export function within(scope: Marker, matcher: Matcher): Matcher {
  return {
    ...matcher,
    present: both(scope, matcher.present),
    compile: (relation, values) => both(scope, matcher.compile(relation, values)),
  };
}

type Parse = (value: Token) => number | ((trace: Trace) => number);

/** Every column holds whole numbers, so a strict bound is the next whole number. */
function rangeOf(relation: Relation, low: number, high: number): Range {
  if (relation === '>') return [Math.floor(high) + 1, Infinity];
  if (relation === '>=') return [low, Infinity];
  if (relation === '<') return [-Infinity, Math.ceil(low) - 1];
  return relation === '<=' ? [-Infinity, high] : [low, high];
}

/** The ends of `1..5`, or a single value twice. */
function endsOf(value: Token): Token[] {
  const ends = value.text.split('..');
  if (ends.length !== 2) return [value, value];
  if (ends.includes('')) throw new FilterError('A range needs both its ends, as in `1..5`.', value);
  return ends.map((text) => ({ ...value, text }));
}

export function compileRanges(relation: Relation, values: Token[], parse: Parse): (trace: Trace) => Ranges {
  const bounds = values.map((value) => {
    const [low, high] = endsOf(value).map((end) => parse(end));
    if (typeof low === 'number' && typeof high === 'number' && low > high)
      throw new FilterError(
        'This range ends before it starts.',
        value,
        value.text.split('..').reverse().join('..'),
      );
    return [low, high];
  });
  return (trace) =>
    new Ranges(
      bounds.map((ends) => {
        const [low, high] = ends.map((end) => (typeof end === 'number' ? end : end(trace)));
        return rangeOf(relation, low, high);
      }),
    );
}

export function numberMatcher(
  parse: Parse,
  select: (ranges: Ranges) => Marker,
  seen?: Matcher['seen'],
): Matcher {
  return {
    relations: ORDERED,
    present: select(new Ranges([[-Infinity, Infinity]])),
    compile(relation, values) {
      const rangesIn = compileRanges(relation, values, parse);
      return (analysis, mask) => select(rangesIn(analysis.trace))(analysis, mask);
    },
    seen,
  };
}

/** macOS sends `é` as two characters, and a keyboard types it as one. */
export function spellingsOf(text: string): string[] {
  return [...new Set([text, text.normalize('NFC'), text.normalize('NFD')])];
}

export function textTest(relation: Relation, values: Token[]): (text: string) => boolean {
  if (relation === '==') {
    const wanted = new Set(values.flatMap((value) => spellingsOf(value.text)));
    return (text) => wanted.has(text);
  }
  const [value] = values;
  // In Wireshark `matches` takes a regular expression. Read as a glob, one would quietly match nothing.
  if (relation === 'matches' && /^\^|\$$|\\\./.test(value.text))
    throw new FilterError('`matches` takes a glob, such as `"*.o"`, and not a regular expression.', value);
  const tests = spellingsOf(value.text).map((wanted) =>
    relation === 'matches' ? compileGlob(wanted) : (text: string) => text.includes(wanted),
  );
  return tests.length === 1 ? tests[0] : (text) => tests.some((test) => test(text));
}

/** For constants, where letter case does not matter. */
export function foldedTest(relation: Relation, values: Token[]): (text: string) => boolean {
  const test = textTest(
    relation,
    values.map((value) => ({ ...value, text: value.text.toUpperCase() })),
  );
  return (text) => test(text.toUpperCase());
}

export function unknownConstant(value: Token, what: string, valid: Iterable<string>): FilterError {
  return new FilterError(`\`${value.text}\` is not ${what}.`, value, nearest(value.text, valid));
}

/** For a field with a short list of constants. Each is a list of its spellings, the usual one first. */
export function choiceMatcher(
  what: string,
  choices: readonly (readonly string[])[],
  select: (isChosen: (position: number) => boolean) => Marker,
): Matcher {
  const positionOf = (value: Token): number => {
    const test = foldedTest('==', [value]);
    const position = choices.findIndex((spellings) => spellings.some(test));
    if (position < 0)
      throw unknownConstant(
        value,
        what,
        choices.flat().filter((name) => /\D/.test(name)),
      );
    return position;
  };
  return {
    relations: ['=='],
    present: select(() => true),
    compile(_, values) {
      const chosen = new Set(values.map(positionOf));
      return select((position) => chosen.has(position));
    },
    seen: () => choices.map(([usual]) => usual),
  };
}
