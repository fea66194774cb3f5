const HEX_PAIRS = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));
const BACKSLASH = 0x5c;
/** Well below the number of arguments that a call may have. */
const LONGEST_PLAIN = 4096;
const utf8Encoder = new TextEncoder();

export function toHex(bytes: Uint8Array, start = 0, end = bytes.length): string {
  let hex = '';
  for (let at = start; at < end; at++) hex += HEX_PAIRS[bytes[at]];
  return hex;
}

export function fromHex(hex: string): Uint8Array {
  const bytes = new Uint8Array(hex.length >> 1);
  for (let at = 0; at < bytes.length; at++) bytes[at] = parseInt(hex.slice(at * 2, at * 2 + 2), 16);
  return bytes;
}

/** The length of the well-formed multi-byte UTF-8 sequence at `at` (RFC 3629, section 4), or 0. */
function sequenceLength(bytes: Uint8Array, at: number, end: number): number {
  const lead = bytes[at];
  const length = lead < 0xc2 ? 0 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : lead < 0xf5 ? 4 : 0;
  if (length === 0 || at + length > end) return 0;
  const lowest = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
  const highest = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
  if (bytes[at + 1] < lowest || bytes[at + 1] > highest) return 0;
  for (let next = 2; next < length; next++) if ((bytes[at + next] & 0xc0) !== 0x80) return 0;
  return length;
}

function isPlain(bytes: Uint8Array, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (bytes[at] >= 0x80 || bytes[at] === BACKSLASH) return false;
  return true;
}

/** A name as text, without loss: a backslash is doubled and a byte that is not UTF-8 becomes `\xNN`. */
export function toText(bytes: Uint8Array, start = 0, end = bytes.length): string {
  // Nearly every name is plain ASCII, which one call turns into a flat string.
  if (end - start <= LONGEST_PLAIN && isPlain(bytes, start, end)) {
    // A view of a small array would move that off the heap, which costs more than all the rest.
    const plain = end - start === bytes.length ? bytes : bytes.subarray(start, end);
    return String.fromCharCode.apply(null, plain as unknown as number[]);
  }
  let text = '';
  for (let at = start; at < end;) {
    const lead = bytes[at];
    const length = lead < 0x80 ? 1 : sequenceLength(bytes, at, end);
    if (length === 0) {
      text += `\\x${HEX_PAIRS[lead]}`;
    } else if (length === 1) {
      text += lead === BACKSLASH ? '\\\\' : String.fromCharCode(lead);
    } else {
      let point = lead & (0x7f >> length);
      for (let next = 1; next < length; next++) point = (point << 6) | (bytes[at + next] & 0x3f);
      text += String.fromCodePoint(point);
    }
    at += length || 1;
  }
  return text;
}

/** The inverse of `toText`. */
export function fromText(text: string): Uint8Array {
  if (!text.includes('\\')) return utf8Encoder.encode(text);
  const pieces = text.split(/(\\\\|\\x[0-9a-f]{2})/).map((piece, position) => {
    if (position % 2 === 0) return [...utf8Encoder.encode(piece)];
    return [piece === '\\\\' ? BACKSLASH : parseInt(piece.slice(2), 16)];
  });
  return Uint8Array.from(pieces.flat());
}
