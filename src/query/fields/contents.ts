// What the call asks for, and what the reply says.
import type { Analysis } from '../../findings';
import { CREATE_MODES, STABILITIES } from '../../protocols';
import { detailOf, Flag } from '../../trace';
import { judge, markIds } from '../masks';
import { choiceMatcher } from '../matcher';
import { andFilters } from '../terms';
import { columnOf } from './column';
import { type Field, termOf } from './field';

const SNOOP_STABILITIES = ['ASYNC', 'DSYNC', 'FSYNC'];

/** A column that only the rows with this flag have a value in. */
function sizeField(
  name: 'offset' | 'count' | 'transferred',
  flag: number,
  position: number,
): Omit<Field, 'about'> {
  const value: Field['value'] = ({ columns }, row) => (columns.flags[row] & flag ? columns[name][row] : null);
  return { name, type: 'size', value, examples: ['4k', '32k', '1M'], csv: { position } };
}

/** Each of `names` also goes by its number on the wire, by NFSv4's name for it, and by snoop's. */
function enumerationField(
  column: 'stable' | 'committed' | 'createMode',
  what: string,
  names: readonly string[],
  snoopNames = names,
): Omit<Field, 'about'> {
  const choices = names.map((name, code) => [name, snoopNames[code], `${name}4`, `${code}`]);
  return {
    name: column.toLowerCase(),
    type: 'text',
    value: ({ columns }, row) => names[columns[column][row] - 1] ?? null,
    column: ({ columns }) => columns[column],
    matcher: choiceMatcher(what, choices, (isChosen) => ({ columns }, mask) => {
      const verdicts = judge(256, (value) => value <= names.length && isChosen(value - 1));
      markIds(mask, columns[column], verdicts);
    }),
  };
}

const offset: Field = {
  ...sizeField('offset', Flag.Range, 22),
  about: 'Where in the file',
  examples: ['0', '1M', '1G'],
};

const ARGUMENT_FIELDS: Field[] = [
  offset,
  { ...sizeField('count', Flag.Range, 23), about: 'How many bytes were asked for' },
  {
    ...enumerationField('stable', 'a stability', STABILITIES, SNOOP_STABILITIES),
    aliases: ['nfs.write.stable'],
    about: 'The stability that a WRITE asked for',
    csv: { position: 25 },
    grouping: { position: 6, id: 'stability', heading: 'Write stability' },
    groupLook: () => ({ class: 'write' }),
  },
  {
    ...enumerationField('committed', 'a stability', STABILITIES, SNOOP_STABILITIES),
    aliases: ['nfs.write.committed'],
    about: 'The stability that a WRITE got',
    csv: { position: 26 },
  },
  {
    ...enumerationField('createMode', 'a create mode', CREATE_MODES),
    aliases: ['nfs.createmode'],
    about: 'How a file was to be created',
    csv: { position: 27 },
  },
];

/** What an exchange's detail says, as far as a filter can. */
export function argumentTerms(analysis: Analysis, row: number): string[] {
  return ARGUMENT_FIELDS.flatMap((field) => termOf(analysis, field, row) ?? []);
}

function lineField(side: 'call' | 'reply', position: number): Field {
  const decodedValue: Field['decodedValue'] = (messages) => messages[side]?.summary ?? null;
  return { name: side, about: `snoop's line for the ${side}`, type: 'text', decodedValue, csv: { position } };
}

export const CONTENT_FIELDS: Field[] = [
  ...ARGUMENT_FIELDS,
  { ...sizeField('transferred', Flag.Transferred, 24), about: 'How many bytes were read or written' },
  {
    name: 'detail',
    about: 'A few words on the arguments and the result',
    type: 'text',
    decodedValue: (messages, trace, row) => detailOf(trace, row, messages),
    term: (analysis, row) => andFilters(...argumentTerms(analysis, row)) || undefined,
    // The text starts with the offset, where there is one.
    sortKeys: (analysis) => columnOf(analysis, offset),
    table: { position: 7, heading: 'Detail', characters: 16 },
  },
  {
    name: 'damage',
    about: 'Whether a message is incomplete, malformed or encrypted',
    type: 'text',
    decodedValue: ({ call, reply }) =>
      (['incomplete', 'malformed', 'encrypted'] as const)
        .filter((word) => call?.[word] || reply?.[word])
        .join(' '),
    csv: { position: 28 },
  },
  lineField('call', 29),
  lineField('reply', 30),
];
