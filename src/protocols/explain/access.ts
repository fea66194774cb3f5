import { listText } from './readable';

/** From the lowest bit up: snoop's word, and what it lets one do to a file and to a directory. */
const RIGHTS = [
  ['read', 'read it', 'list it'],
  ['lookup', '', 'look up names in it'],
  ['modify', 'overwrite it', 'rename entries in it'],
  ['extend', 'append to it', 'add entries to it'],
  ['delete', '', 'remove entries from it'],
  ['execute', 'run it', ''],
];
const ALL_RIGHTS = (1 << RIGHTS.length) - 1;

function rightsIn(mask: number, column: number): string[] {
  return RIGHTS.filter((_, bit) => mask & (1 << bit))
    .map((right) => right[column])
    .filter((words) => words !== '');
}

// Made once: ACCESS is among the commonest calls, and each exported one needs two of these.
const SNOOP_WORDS = Array.from({ length: ALL_RIGHTS + 1 }, (_, mask) => rightsIn(mask, 0).join(','));

/** `read,modify,extend`, as snoop has it. Other bits are dropped. */
export function accessWords(mask: number): string {
  return SNOOP_WORDS[mask & ALL_RIGHTS];
}

/** For the field tree. */
export function accessText(mask: number): string {
  return `0x${mask.toString(16).padStart(2, '0')} (${accessWords(mask) || 'none'})`;
}

/** For a table's cell. */
export function accessDetail(asked: number | undefined, granted: number | undefined): string {
  if (granted === undefined) return asked === undefined ? '' : `asks ${accessWords(asked) || 'nothing'}`;
  const refused = accessWords((asked ?? 0) & ~granted);
  return `granted ${accessWords(granted) || 'nothing'}${refused && `; not ${refused}`}`;
}

/** What was asked against what was granted. `isDirectory` is undefined if the reply does not say. */
export function explainAccess(
  asked: number | undefined,
  granted: number | undefined,
  isDirectory?: boolean,
): string[] {
  const named = (mask: number): string => listText(rightsIn(mask, 0)) || 'nothing';
  if (granted === undefined)
    return asked === undefined ? [] : [`Asked which of these the user may do: ${named(asked)}.`];
  if (asked === undefined) return [`Granted ${named(granted)}.`];
  const refused = asked & ~granted & ALL_RIGHTS;
  if (refused === 0) return [`Asked for ${named(asked)}, and all of it was granted.`];
  const sentences = [`Asked for ${named(asked)}; granted ${named(granted)}; refused ${named(refused)}.`];
  const barred = isDirectory === undefined ? [] : rightsIn(refused, isDirectory ? 2 : 1);
  if (barred.length > 0) sentences.push(`So this user may not ${listText(barred, 'or')}.`);
  sentences.push(
    'Clients ask for more than they need and cache the answer, so a refusal matters only if the application wanted that right. It then gets EACCES from its own client, with no failed call on the wire.',
  );
  return sentences;
}
