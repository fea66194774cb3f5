// Controls, line separators, and the marks that turn the direction of text and so could disguise a name.
const HIDDEN = /[\p{Cc}\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/gu;
const NAMED: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };
const WINDOWS_DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i;
/** With an extension added, and four bytes to a character, this stays under the usual 255 bytes. */
const LONGEST_FILE_NAME = 56;

function spellOut(character: string): string {
  const code = character.charCodeAt(0);
  const hex = code.toString(16);
  return NAMED[character] ?? (code < 0x80 ? `\\x${hex.padStart(2, '0')}` : `\\u${hex.padStart(4, '0')}`);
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
