import { NameEvent } from '../../trace/layouts';
import { nameTexts, otherPaths, pathTexts } from '../columns';
import { TEXTUAL, textTest, type Field } from '../field';
import { judge, markIds, type Marker } from '../masks';

type TextTest = (text: string) => boolean;

/** The names that a call gives, and not those that a listing returns. */
export function byName(holds: TextTest): Marker {
  return (analysis, mask) => {
    const { exchanges, nameEvents } = analysis.trace;
    const texts = nameTexts(analysis);
    const verdicts = judge(texts.length, (id) => holds(texts[id]));
    if (!verdicts.includes(1)) return;
    markIds(mask, exchanges.columns.name, verdicts);
    const { row, event, name, toName } = nameEvents.columns;
    for (let at = 0; at < nameEvents.length; at++) {
      const isGiven = event[at] !== NameEvent.Listed && event[at] !== NameEvent.Mounted;
      if (isGiven && verdicts[name[at]] | verdicts[toName[at]]) mask[row[at]] = 1;
    }
  };
}

export function byPath(holds: TextTest): Marker {
  return (analysis, mask) => {
    const texts = pathTexts(analysis);
    const verdicts = judge(texts.length, (id) => texts[id] !== undefined && holds(texts[id]));
    markIds(mask, analysis.paths.ids(), verdicts);
    for (const { row, path } of otherPaths(analysis)) if (holds(path)) mask[row] = 1;
  };
}

function textField(about: string, select: (holds: TextTest) => Marker, seen: Field['seen']): Field {
  return {
    about,
    relations: TEXTUAL,
    present: select(() => true),
    compile: (relation, values) => select(textTest(relation, values)),
    seen,
  };
}

export const FILE_FIELDS: Record<string, Field> = {
  path: textField('The path, as it was at the time', byPath, function* (analysis) {
    for (const text of pathTexts(analysis)) if (text !== undefined) yield text;
  }),
  name: textField('A name that the call gives', byName, function* (analysis) {
    const { exchanges } = analysis.trace;
    const texts = nameTexts(analysis);
    const isGiven = new Uint8Array(texts.length);
    for (let row = 0; row < exchanges.length; row++) isGiven[exchanges.columns.name[row]] = 1;
    for (let name = 1; name < texts.length; name++) if (isGiven[name]) yield texts[name];
  }),
};
