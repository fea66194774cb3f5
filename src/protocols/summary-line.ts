/** A value in a line; undefined where the capture cut it off. */
type Piece = string | number | boolean | undefined;

/**
 * A template that stops at the first value that is undefined, as snoop's lines stop where the bytes do. The
 * words that lead up to that value go with it, but a bracket that closes the value before it stays.
 */
export function line(words: TemplateStringsArray, ...pieces: Piece[]): string {
  let text = '';
  for (let at = 0; at < pieces.length; at++) {
    const piece = pieces[at];
    if (piece === undefined) return words[at].startsWith(')') ? `${text})` : text;
    text += words[at] + piece;
  }
  return text + words[pieces.length];
}

/** `show(value)`, or undefined for a value that was cut off. */
export function ifKnown<T>(value: T | null | undefined, show: (value: T) => string): string | undefined {
  return value == null ? undefined : show(value);
}

/** `snoopHash` of a decoded handle. Works on the hex itself, since every exported line needs it. */
export function hashOf(hex: string | null | undefined): string | undefined {
  if (hex == null) return undefined;
  // The leading 1 keeps the zeros in front.
  let hash = 0x10000;
  for (let at = 0; at < hex.length; at++) {
    const code = hex.charCodeAt(at);
    hash ^= ((code & 15) + (code >> 6) * 9) << (12 - 4 * (at & 3));
  }
  return hash.toString(16).slice(1).toUpperCase();
}

/** How snoop ends the line of a directory listing. `eof` is undefined if the listing was cut. */
export function listingWords(entries: number, eof: boolean | undefined): string {
  if (eof === undefined) return `${entries}+ entries (incomplete)`;
  return `${entries} entries (${eof ? 'No more' : 'More'})`;
}

/** The entries of a listing, less a last one that was cut before its `lastField`. */
export function wholeEntries(entries: object[] | undefined, lastField: string): number {
  const last = entries?.at(-1);
  return entries && last ? entries.length - (lastField in last ? 0 : 1) : 0;
}
