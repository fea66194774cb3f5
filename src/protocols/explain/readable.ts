// Wire values as people read them.

const PERMISSION_LETTERS = 'rwxrwxrwx';
const LATEST_DATE_SECONDS = 8.64e12;
const LONGEST_QUOTE = 120;
const BINARY_UNITS = ['KiB', 'MiB', 'GiB', 'TiB', 'PiB', 'EiB'];

/** By the numbers of `FileType`. */
const TYPE_WORDS = [
  'object of unknown type',
  'file',
  'directory',
  'block device',
  'character device',
  'symbolic link',
  'socket',
  'named pipe',
  'attribute directory',
  'named attribute',
];

export function typeText(type: number): string {
  return TYPE_WORDS[type] ?? TYPE_WORDS[0];
}

/** `rwxr-sr-x (2755)`. The bits that give a file's type are ignored. */
export function modeText(mode: number): string {
  let letters = '';
  for (let at = 0; at < 9; at++) {
    const granted = (mode & (0o400 >> at)) !== 0;
    const special = at % 3 === 2 && (mode & (0o4000 >> ((at - 2) / 3))) !== 0;
    if (special) letters += at === 8 ? (granted ? 't' : 'T') : granted ? 's' : 'S';
    else letters += granted ? PERMISSION_LETTERS[at] : '-';
  }
  return `${letters} (${(mode & 0o7777).toString(8).padStart(4, '0')})`;
}

/** `2026-01-05 09:30:00.487836 UTC`, with as many decimals as the time has. */
export function timeText(seconds: number, nanoseconds = 0): string {
  if (!(Math.abs(seconds) <= LATEST_DATE_SECONDS && nanoseconds < 1e9))
    return `${seconds} s and ${nanoseconds} ns since 1970 (not a valid time)`;
  const whole = new Date(seconds * 1000).toISOString().slice(0, -5).replace('T', ' ');
  return `${whole}${`.${String(nanoseconds).padStart(9, '0')}`.replace(/\.?0*$/, '')} UTC`;
}

/** `37,856`. Takes the decimal text of a 64-bit integer too. */
export function numberText(value: number | string): string {
  return String(value).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** `1 entry`, `2 entries`. */
export function countText(count: number | string, one: string, many = `${one}s`): string {
  return `${numberText(count)} ${String(count) === '1' ? one : many}`;
}

/** Exact: `37,856 bytes`. */
export function bytesText(bytes: number | string): string {
  return countText(bytes, 'byte');
}

/** Rounded: `1.5 GiB`. */
export function roundSizeText(bytes: number | string): string {
  let size = Number(bytes);
  let unit = -1;
  for (; size >= 1024 && unit < BINARY_UNITS.length - 1; unit++) size /= 1024;
  return unit < 0 ? bytesText(bytes) : `${Number(size.toFixed(1))} ${BINARY_UNITS[unit]}`;
}

/** A name or a path inside a sentence. The field tree has all of one that is too long to read. */
export function quoted(name: string): string {
  const characters = [...name];
  return `"${characters.length > LONGEST_QUOTE ? `${characters.slice(0, LONGEST_QUOTE).join('')}…` : name}"`;
}

/** `a, b and c`. */
export function listText(items: readonly string[], conjunction = 'and'): string {
  if (items.length < 2) return items.join('');
  return `${items.slice(0, -1).join(', ')} ${conjunction} ${items.at(-1)}`;
}

/** A sentence, or undefined if the capture cut off any value in it. */
export function sentence(
  words: TemplateStringsArray,
  ...values: (string | number | null | undefined)[]
): string | undefined {
  if (values.some((value) => value == null)) return undefined;
  return values.reduce<string>((text, value, at) => text + value + words[at + 1], words[0]);
}

/** Sentences among which some may not apply. */
export type Sentences = (string | false | null | undefined)[];

/** The sentences that apply. */
export function said(sentences: Sentences): string[] {
  return sentences.filter((text): text is string => !!text);
}
