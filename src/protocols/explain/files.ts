// Sentences about files that are the same in every version.
import { bytesText, countText, listText, modeText, numberText, quoted, sentence, typeText } from './readable';
import type { Sentences } from './readable';
import { ifKnown, line } from '../summary-line';

/** Whichever attributes a reply gave. `type` is a `FileType`. */
export interface ShownAttributes {
  type?: number;
  mode?: number;
  uid?: number | string;
  gid?: number | string;
  size?: number | string;
  modified?: string;
}

/** For a table's cell. */
export function attributesDetail({ type, mode, size }: ShownAttributes): string {
  return line`${ifKnown(type, typeText)}, ${ifKnown(mode, modeText)}, ${size} bytes`;
}

export function explainAttributes({
  type,
  mode,
  uid,
  gid,
  size,
  modified,
}: ShownAttributes): string | undefined {
  if (type === undefined) return undefined;
  const kind = typeText(type);
  const rest = line` with mode ${ifKnown(mode, modeText)}, owner ${uid}, group ${gid}, size ${ifKnown(size, bytesText)}, last modified ${modified}`;
  return `It is ${/^[aeiou]/.test(kind) ? 'an' : 'a'} ${kind}${rest}.`;
}

function rangeText(offset: string | number | undefined, count: number | undefined): string | undefined {
  return sentence`${ifKnown(count, bytesText)} at offset ${ifKnown(offset, numberText)}`;
}

/** `got` is undefined without a successful reply, and `eof` where the version has no such flag. */
export function explainRead(
  offset: string | number | undefined,
  asked: number | undefined,
  got: number | undefined,
  eof: boolean | undefined,
): Sentences {
  if (got === undefined) return [sentence`Asked to read ${rangeText(offset, asked)}.`];
  const read = `Read ${rangeText(offset, got) ?? bytesText(got)}${eof ? ', reaching the end of the file' : ''}.`;
  return [
    read,
    asked !== undefined &&
      got < asked &&
      eof === false &&
      `That is less than the ${bytesText(asked)} asked for, though the file goes on. A short read is legal, and the client must ask for the rest.`,
  ];
}

/** `written` is undefined without a successful reply. */
export function explainWrite(
  offset: string | number | undefined,
  sent: number | undefined,
  written: number | undefined,
): Sentences {
  if (written === undefined) return [sentence`Asked to write ${rangeText(offset, sent)}.`];
  const wrote = `Wrote ${rangeText(offset, written) ?? bytesText(written)}.`;
  if (sent === undefined || sent === written) return [wrote];
  return [
    wrote,
    written < sent
      ? `That is less than the ${bytesText(sent)} sent. A short write is legal, often a sign of a file system that is nearly full, and the client must send the rest again.`
      : `That is more than the ${bytesText(sent)} sent, which cannot be right.`,
  ];
}

/** `entries` is undefined without a successful reply, and `eof` if the listing was cut. */
export function explainListing(
  fromStart: boolean | undefined,
  entries: number | undefined,
  eof: boolean | undefined,
): Sentences {
  const from =
    fromStart === undefined ? '' : fromStart ? ' from its start' : ' from where an earlier page ended';
  if (entries === undefined) return [`Asked to list the directory${from}.`];
  const count = countText(entries, 'entry', 'entries');
  if (eof === undefined) return [`Listed the directory${from}: ${count} before the message breaks off.`];
  return [
    `Listed the directory${from}: ${count}, ${eof ? 'and there are no more' : 'with more to come'}.`,
    !eof && entries === 0 && 'A page with no entries that is not the last gives the client no way forward.',
  ];
}

export function listingDetail(entries: number, eof: boolean | undefined): string {
  if (eof === undefined) return `${entries}+ entries`;
  return `${countText(entries, 'entry', 'entries')}, ${eof ? 'end' : 'more'}`;
}

/** "Removed X." after success, and otherwise "Asked to remove X." */
export function didOrAsked(
  succeeded: boolean,
  did: string,
  toDo: string,
  what: string | undefined,
): string | undefined {
  return sentence`${succeeded ? did : `Asked to ${toDo}`} ${what}.`;
}

/** What a call that makes a file sets in it. */
export function explainSettings(settings: string[]): string | undefined {
  return sentence`The call asks for ${listText(settings) || undefined}.`;
}

export function nameText(name: string | undefined): string | undefined {
  return ifKnown(name, quoted);
}

export interface DirectoryEntry {
  dir?: string;
  name?: string;
}

export function renameDetail(from: DirectoryEntry = {}, to: DirectoryEntry = {}): string {
  return line`to ${to.name}${from.dir === to.dir ? '' : ' in another directory'}`;
}

export function explainRename(
  succeeded: boolean,
  from: DirectoryEntry = {},
  to: DirectoryEntry = {},
): Sentences {
  const where = from.dir === to.dir ? 'in the same directory' : 'in another directory';
  const what = sentence`${nameText(from.name)} to ${nameText(to.name)} ${where}`;
  return [
    didOrAsked(succeeded, 'Renamed', 'rename', what),
    /^\.nfs[0-9a-f.]+$/i.test(to.name ?? '')
      ? 'This is a "silly rename": the file was removed while a process on this client had it open, so the client hides it and removes it at the last close.'
      : succeeded && 'The handle stays the same. Anything that had the new name before is replaced.',
  ];
}

export const PING =
  'Does nothing. Clients send it to see whether the service is there and speaks this version.';

export function explainLinkTarget(target: string | undefined): string {
  if (target === undefined) return 'Asked where the symbolic link points.';
  return `The symbolic link points to ${quoted(target)}. The client follows it in its own tree, not in the server's.`;
}
