// Finds names and paths without spelling out each: the names are searched together for a clue, a path inherits
// what its parts hold, and only those that have the clue are put to the whole test.
import type { Model, PathId } from '../model';
import { nameTexts, usedPaths } from './columns';
import { plainPieces } from './glob';
import type { Token } from './lexer';
import { type Relation, spellingsOf, textTest } from './matcher';

export interface TextSearch {
  /** Found in one part of every text that passes. Null if there is no such thing. */
  clue: RegExp | null;
  /** Null if the clue is all that it takes. */
  confirm: ((text: string) => boolean) | null;
}

export const ANY_TEXT: TextSearch = { clue: null, confirm: null };

function patternOf(texts: string[], flags: string): RegExp {
  return new RegExp(texts.map((text) => text.replace(/[$()*+./?[\\\]^{|}]/g, '\\$&')).join('|'), flags);
}

/** Each alternative is the pieces that a text must hold. The last is taken, since deeper names are rarer. */
function clueOf(alternatives: string[][], flags = ''): RegExp | null {
  const clues = alternatives.map((pieces) => pieces.flatMap((piece) => piece.split('/')).findLast(Boolean));
  return clues.length > 0 && clues.every((clue) => clue !== undefined) ? patternOf(clues, flags) : null;
}

function containing(texts: string[], flags: string): TextSearch {
  const pattern = patternOf(texts, flags);
  const clue = clueOf(
    texts.map((text) => [text]),
    flags,
  );
  return { clue, confirm: texts.some((text) => text.includes('/')) ? (text) => pattern.test(text) : null };
}

/** Letter case does not matter. */
export function wordSearch(word: string): TextSearch & { holds(text: string): boolean } {
  const spellings = spellingsOf(word);
  const pattern = patternOf(spellings, 'iu');
  return { ...containing(spellings, 'iu'), holds: (text) => pattern.test(text) };
}

export function textSearch(relation: Relation, values: Token[]): TextSearch {
  const spellings = values.flatMap(({ text }) => spellingsOf(text));
  if (relation === 'contains') return containing(spellings, '');
  const clue = clueOf(spellings.map((text) => (relation === 'matches' ? plainPieces(text) : [text])));
  return { clue, confirm: textTest(relation, values) };
}

function namesWithClue(model: Model, clue: RegExp | null): Uint8Array {
  return clue ? nameTexts(model).holding(clue) : new Uint8Array(model.trace.names.end).fill(1, 1);
}

/** A verdict for each name. */
export function findNames(model: Model, { clue, confirm }: TextSearch): Uint8Array {
  const verdicts = namesWithClue(model, clue);
  if (!confirm) return verdicts;
  const texts = nameTexts(model);
  for (let name = 1; name < verdicts.length; name++)
    if (verdicts[name] && !confirm(texts.text(name))) verdicts[name] = 0;
  return verdicts;
}

/** A verdict for each path that an exchange has, and 0 for the others. */
export function findPaths(model: Model, { clue, confirm }: TextSearch): Uint8Array {
  const isUsed = usedPaths(model);
  const verdicts = clue ? pathsWithClue(model, clue, isUsed.length) : isUsed.slice();
  const spell = confirm && pathSpeller(model);
  for (let path = 1; path < verdicts.length; path++)
    if (verdicts[path] && (!isUsed[path] || (spell && !confirm(spell(path))))) verdicts[path] = 0;
  return verdicts;
}

function pathsWithClue(model: Model, clue: RegExp, end: number): Uint8Array {
  const { paths } = model;
  const inName = namesWithClue(model, clue);
  const verdicts = new Uint8Array(end);
  // A parent's id is lower than its child's, so one pass settles the whole tree.
  for (let path = 1; path < end; path++) {
    const name = paths.lastName(path);
    verdicts[path] = verdicts[paths.parent(path)] || (name ? inName[name] : +clue.test(paths.lastPart(path)));
  }
  return verdicts;
}

/** As `Paths.lastPart`, for a caller that wants many. */
export function partSpeller(model: Model): (path: PathId) => string {
  const { paths } = model;
  const texts = nameTexts(model);
  return (path) => {
    const name = paths.lastName(path);
    return name ? texts.text(name) : paths.lastPart(path);
  };
}

/** As `Paths.text`, for a caller that wants many. */
export function pathSpeller(model: Model): (path: PathId) => string {
  const { paths } = model;
  const lastPart = partSpeller(model);
  return (path) => paths.prefix(paths.parent(path)) + lastPart(path);
}
