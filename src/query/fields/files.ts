import { NameEvent } from '../../trace/layouts';
import { nameTexts, otherPaths } from '../columns';
import { TEXTUAL, type Field } from '../field';
import { markIds, type Marker } from '../masks';
import {
  ANY_TEXT,
  findNames,
  findPaths,
  pathSpeller,
  textSearch,
  wordSearch,
  type TextSearch,
} from '../text-search';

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

function textField(about: string, select: (search: TextSearch) => Marker, seen: Field['seen']): Field {
  return {
    about,
    relations: TEXTUAL,
    present: select(ANY_TEXT),
    compile: (relation, values) => select(textSearch(relation, values)),
    seen,
  };
}

export const FILE_FIELDS: Record<string, Field> = {
  path: textField('The path, as it was at the time', byPath, function* (analysis, typed) {
    const fits = findPaths(analysis, { ...wordSearch(typed), confirm: null });
    const spell = pathSpeller(analysis);
    for (let path = 1; path < fits.length; path++) if (fits[path]) yield spell(path);
  }),
  name: textField('A name that the call gives', byName, function* (analysis, typed) {
    const { length, columns } = analysis.trace.exchanges;
    const fits = findNames(analysis, wordSearch(typed));
    const texts = nameTexts(analysis);
    const isGiven = new Uint8Array(fits.length);
    for (let row = 0; row < length; row++) isGiven[columns.name[row]] = 1;
    for (let name = 1; name < fits.length; name++) if (isGiven[name] & fits[name]) yield texts.text(name);
  }),
};
