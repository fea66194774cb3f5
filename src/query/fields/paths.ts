import { lookUp } from '../../base';
import type { Model } from '../../model';
import { NameEvent } from '../../trace';
import { nameTexts, otherPaths } from '../columns';
import { type Marker, markIds } from '../masks';
import { type Matcher, TEXTUAL } from '../matcher';
import { pathRanks } from '../path-ranks';
import {
  ANY_TEXT,
  findNames,
  findPaths,
  pathSpeller,
  textSearch,
  type TextSearch,
  wordSearch,
} from '../text-search';
import { countKeys } from './column';
import type { Field } from './field';

/** The names that a call gives, and not those that a listing returns. */
export function byName(search: TextSearch): Marker {
  return (analysis, mask) => {
    const { exchanges, nameEvents } = analysis.trace;
    const verdicts = findNames(analysis, search);
    if (!verdicts.includes(1)) return;
    markIds(mask, exchanges.columns.name, verdicts);
    const { row, event, name, toName } = nameEvents.columns;
    for (let at = 0; at < nameEvents.length; at++) {
      const isGiven = event[at] !== NameEvent.Listed && event[at] !== NameEvent.Mounted;
      if (isGiven && verdicts[name[at]] | verdicts[toName[at]]) mask[row[at]] = 1;
    }
  };
}

export function byPath(search: TextSearch): Marker {
  return (analysis, mask) => {
    const verdicts = findPaths(analysis, search);
    markIds(mask, analysis.paths.ids(), verdicts);
    const { length, columns } = otherPaths(analysis);
    for (let at = 0; at < length; at++) mask[columns.row[at]] |= verdicts[columns.path[at]];
  };
}

function searching(select: (search: TextSearch) => Marker, seen: Matcher['seen']): Matcher {
  const compile: Matcher['compile'] = (relation, values) => select(textSearch(relation, values));
  return { relations: TEXTUAL, present: select(ANY_TEXT), compile, seen };
}

/** Until the pass ends there are no paths, and only as much as the exchange itself tells. */
function pathText(model: Model, row: number): string {
  const { handles, names, isFinished } = model.trace;
  if (isFinished) return model.paths.of(row) ?? '';
  const { handle, name } = model.columns;
  const label = handles.hex(handle[row]) ? `<FH=${handles.snoopHash(handle[row])}>` : '';
  return [label, names.text(name[row])].filter(Boolean).join('/');
}

export const PATH_FIELDS: Field[] = [
  {
    name: 'path',
    about: 'The path, as it was at the time',
    type: 'text',
    value: ({ paths }, row) => paths.of(row),
    text: pathText,
    column: ({ paths }) => paths.ids(),
    sortKeys: (model) => lookUp(model.paths.ids(), pathRanks(model)),
    table: { position: 6, heading: 'Path', characters: 18 },
    csv: { position: 21 },
    matcher: searching(byPath, function* (analysis, typed) {
      const fits = findPaths(analysis, { ...wordSearch(typed), confirm: null });
      const spell = pathSpeller(analysis);
      for (let path = 1; path < fits.length; path++) if (fits[path]) yield spell(path);
    }),
  },
  {
    name: 'name',
    aliases: ['nfs.name'],
    about: 'A name that the call gives',
    type: 'text',
    value: ({ trace, columns }, row) => (columns.name[row] ? trace.names.text(columns.name[row]) : null),
    column: ({ columns }) => columns.name,
    csv: { position: 20 },
    matcher: searching(byName, function* (analysis, typed) {
      const fits = findNames(analysis, wordSearch(typed));
      const texts = nameTexts(analysis);
      const { counts } = countKeys(analysis.columns.name, fits.length, analysis.order.rows);
      for (let name = 1; name < fits.length; name++) if (counts[name] && fits[name]) yield texts.text(name);
    }),
  },
];
