import { fromText, toText } from '../xdr';
import type { Span } from './error';

export interface Token extends Span {
  /** `open-string` lacks its closing quote. */
  kind: 'word' | 'string' | 'open-string' | 'symbol';
  /** Words and strings are in the form of a capture's names, where a backslash is doubled. */
  text: string;
}

// What comes along unseen when a filter is copied from a web page, a chat or a document.
const INVISIBLE = /[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069]/g;
const SPACE = new RegExp(`(?:\\s|${INVISIBLE.source})*`, 'y');
const SYMBOL = /===|!==|[=!<>]=|&&|\|\||\^\^|[=!<>≠≤≥~&|(){},]/y;
const WORD = /[^\s=!<>≠≤≥&|(){},"“”„«»]+/y;
const QUOTE_FAMILIES = ['"“”„«»', "'‘’‚"];
const ESCAPE = /\\(?:x([\da-fA-F]{2})|u([\da-fA-F]{4})|([^]?))/g;
const ESCAPED: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t', '\\': '\\\\' };

function matchAt(pattern: RegExp, text: string, at: number): string {
  pattern.lastIndex = at;
  return pattern.exec(text)?.[0] ?? '';
}

/** Goes by way of bytes, so that `\x41` is `A` and `\xff` stays as a name would show it. */
function unescape(written: string): string {
  const text = written.replace(ESCAPE, (_, byte?: string, unit?: string, other: string = '') => {
    if (byte) return `\\x${byte.toLowerCase()}`;
    if (unit) return String.fromCharCode(parseInt(unit, 16)).replace('\\', '\\\\');
    const isQuote = other !== '' && QUOTE_FAMILIES.some((family) => family.includes(other));
    return ESCAPED[other] ?? (isQuote ? other : `\\\\${other}`);
  });
  return toText(fromText(text));
}

function findQuote(text: string, from: number, quotes: string): number {
  for (let at = from; at < text.length; at += text[at] === '\\' ? 2 : 1)
    if (quotes.includes(text[at])) return at;
  return -1;
}

function readString(text: string, start: number, family: string): Token {
  // Straight quotes may enclose curly ones, which file names do hold.
  let close = text[start] === family[0] ? findQuote(text, start + 1, family[0]) : -1;
  if (close < 0) close = findQuote(text, start + 1, family);
  if (close < 0)
    return { kind: 'open-string', text: unescape(text.slice(start + 1)), start, end: text.length };
  return { kind: 'string', text: unescape(text.slice(start + 1, close)), start, end: close + 1 };
}

function readToken(text: string, start: number): Token {
  const family = QUOTE_FAMILIES.find((quotes) => quotes.includes(text[start]));
  if (family) return readString(text, start, family);
  const symbol = matchAt(SYMBOL, text, start);
  if (symbol) return { kind: 'symbol', text: symbol, start, end: start + symbol.length };
  const word = matchAt(WORD, text, start);
  return { kind: 'word', text: unescape(word.replace(INVISIBLE, '')), start, end: start + word.length };
}

/** Takes any text, so that it also serves a filter that is half typed. */
export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  for (let at = matchAt(SPACE, text, 0).length; at < text.length; at += matchAt(SPACE, text, at).length) {
    const token = readToken(text, at);
    tokens.push(token);
    at = token.end;
  }
  return tokens;
}

export type Operator = '==' | '!=' | '<' | '<=' | '>' | '>=' | 'in' | 'contains' | 'matches';
export type Keyword = Operator | 'and' | 'or' | 'xor' | 'not' | '(' | ')' | '{' | '}' | ',';

const SPELLINGS: Readonly<Record<Keyword, string>> = {
  '==': '= eq any_eq',
  '!=': '≠ ne all_ne',
  '<': 'lt',
  '<=': '≤ le',
  '>': 'gt',
  '>=': '≥ ge',
  in: '',
  contains: '',
  matches: '~',
  and: '&&',
  or: '||',
  xor: '^^',
  not: '!',
  '(': '',
  ')': '',
  '{': '',
  '}': '',
  ',': '',
};

const KEYWORDS = new Map(
  (Object.keys(SPELLINGS) as Keyword[]).flatMap((keyword) =>
    [keyword, ...SPELLINGS[keyword].split(' ')].map((spelling) => [spelling, keyword] as const),
  ),
);

/** What a token means to the grammar, in whichever way it was spelt. */
export function keywordOf(token: Token | undefined): Keyword | undefined {
  return token?.kind === 'word' || token?.kind === 'symbol'
    ? KEYWORDS.get(token.text.toLowerCase())
    : undefined;
}

export const OPERATORS: readonly Operator[] = ['==', '!=', '>', '>=', '<', '<=', 'in', 'contains', 'matches'];

export function operatorOf(token: Token | undefined): Operator | undefined {
  const keyword = keywordOf(token);
  return OPERATORS.find((operator) => operator === keyword);
}
