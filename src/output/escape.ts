// Controls, line separators, and the marks that turn the direction of text and so could disguise a name.
const HIDDEN = /[\p{Cc}\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/gu;
const NAMED: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };
const WINDOWS_DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i;
/** With an extension added, and four bytes to a character, this stays under the usual 255 bytes. */
const LONGEST_FILE_NAME = 56;

function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

function spellOut(character: string): string {
  return NAMED[character] ?? unicodeEscape(character).replace(/u00(?=[0-7])/, 'x');
}

/** Text from a capture on one line, with nothing that a terminal would obey: a newline becomes `\n`. */
export function visible(text: string): string {
  return text.replace(HIDDEN, spellOut);
}

/** Text as one name that any file system takes, and that is neither hidden nor an option. */
export function safeFileName(text: string): string {
  const plain = text.replace(/[^\p{L}\p{M}\p{N}._-]+/gu, '_').replace(/^[._-]+/, '');
  const name = [...plain]
    .slice(0, LONGEST_FILE_NAME)
    .join('')
    .replace(/[._]+$/, '');
  return WINDOWS_DEVICE.test(name) ? `_${name}` : name || 'capture';
}

/** JSON that also escapes the controls that `JSON.stringify` lets through to a terminal. */
export function jsonText(value: unknown, indent?: number): string {
  return JSON.stringify(value, null, indent).replace(HIDDEN, (mark) =>
    mark === '\n' ? mark : unicodeEscape(mark),
  );
}
