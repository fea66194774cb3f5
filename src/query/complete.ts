import type { Analysis } from '../findings';
import type { Span } from './error';
import { FILTER_NAMES, findFilterField, USUAL_FILTER_NAMES } from './fields';
import { matcherOf } from './fields/column';
import type { Field } from './fields/field';
import { keywordOf, operatorOf, type Token, tokenize } from './lexer';
import { operatorsOf } from './parser';
import { quoteValue } from './terms';
import { WORDS } from './words';

export interface Completion {
  /** Ready to stand in the filter, quoted where it must be. */
  text: string;
  kind: 'field' | 'word' | 'operator' | 'value';
  /** A few words on what it means; empty where it says so itself. */
  about: string;
}

/** Choosing an item replaces the text from `start` to `end`. */
export interface Completions extends Span {
  items: Completion[];
}

const MAX_ITEMS = 50;
/** With a full list, the search for better items ends after so many, since a filter may be waiting behind it. */
const ENOUGH_HOLDING = 5000;
const JOINERS: Completion[] = [
  { text: '&&', kind: 'operator', about: 'and' },
  { text: '||', kind: 'operator', about: 'or' },
];

/** Those that start with what was typed, then those that hold it. */
function best(candidates: Iterable<string>, typed: string): string[] {
  const wanted = typed.toLowerCase();
  const [starting, holding] = [new Set<string>(), new Set<string>()];
  let held = 0;
  for (const candidate of candidates) {
    const at = candidate.toLowerCase().indexOf(wanted);
    if (at === 0 && starting.add(candidate).size === MAX_ITEMS) break;
    if (at > 0 && holding.size < MAX_ITEMS) holding.add(candidate);
    else if (at > 0 && ++held === ENOUGH_HOLDING) break;
  }
  return [...starting, ...holding].slice(0, MAX_ITEMS);
}

function fieldsAndWords(typed: string): Completion[] {
  // Wireshark's names would crowd the list, so they show only when nothing else fits.
  const own = best([...USUAL_FILTER_NAMES, ...WORDS.keys()], typed);
  return (own.length > 0 ? own : best(FILTER_NAMES, typed)).map((text) => ({
    text,
    kind: WORDS.has(text) ? 'word' : 'field',
    about: (WORDS.get(text) ?? findFilterField(text))!.about,
  }));
}

/** What the grammar takes after these tokens. */
function expectedAfter(
  tokens: Token[],
): { wants: 'term' | 'joiner' } | { wants: 'operator' | 'value' | 'member'; field: Field } {
  let state: ReturnType<typeof expectedAfter> = { wants: 'term' };
  for (const token of tokens) {
    const keyword = keywordOf(token);
    if (keyword === 'and' || keyword === 'or' || keyword === '(') {
      state = { wants: 'term' };
    } else if (state.wants === 'term') {
      const field = token.kind === 'word' ? findFilterField(token.text) : undefined;
      if (keyword !== 'not') state = field ? { wants: 'operator', field } : { wants: 'joiner' };
    } else if (state.wants === 'operator' && (operatorOf(token) || keyword === 'not')) {
      if (keyword !== 'not') state = { wants: 'value', field: state.field };
    } else if (state.wants === 'value' && keyword === '{') {
      state = { wants: 'member', field: state.field };
    } else if (state.wants !== 'member' || keyword === '}') {
      state = { wants: keyword === 'xor' ? 'term' : 'joiner' };
    }
  }
  return state;
}

/** What could stand at the caret: fields, operators, or the values that this capture holds. */
export function completeFilter(analysis: Analysis, text: string, caret: number): Completions {
  const tokens = tokenize(text);
  const current = tokens.find(({ kind, start, end }) => kind !== 'symbol' && start < caret && caret <= end);
  const start = current?.start ?? caret;
  // An open quote runs to the end of the text, which is not all its own.
  const end = current && current.kind !== 'open-string' ? current.end : caret;
  const typed = tokenize(text.slice(start, caret)).at(0)?.text ?? '';
  const state = expectedAfter(tokens.filter((token) => token.end <= start));

  let items: Completion[];
  if (state.wants === 'operator') {
    const operators = operatorsOf(matcherOf(state.field)).filter((operator) =>
      operator.startsWith(typed.toLowerCase()),
    );
    items = operators.map((operator) => ({ text: operator, kind: 'operator', about: '' }));
  } else if ('field' in state) {
    const values = best(matcherOf(state.field).seen?.(analysis, typed) ?? [], typed);
    items = values.map((value) => ({ text: quoteValue(value), kind: 'value', about: '' }));
  } else if (state.wants === 'term') {
    items = !current || current.kind === 'word' ? fieldsAndWords(typed) : [];
  } else {
    items = JOINERS.filter(({ about }) => about.startsWith(typed.toLowerCase()));
  }
  return { start, end, items };
}
