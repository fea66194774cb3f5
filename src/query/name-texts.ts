import type { NameId } from '../protocols';
import type { Names } from '../trace';
import { toText } from '../xdr';

/** Few enough names to a block that the longest stay within the length that a string may have. */
const BLOCK_BITS = 13;
const BLOCK_NAMES = 1 << BLOCK_BITS;
const SLASH = 0x2f;
const BACKSLASH = 0x5c;
const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

/**
 * The text of every name, joined by slashes into a few long strings. A string for each name would take ten times
 * as long to make, and a search would have to start anew in each.
 */
export class NameTexts {
  private readonly blocks: string[] = [];
  /** By name: where it ends in its block. */
  private readonly ends: Uint32Array;

  constructor(names: Names) {
    this.ends = new Uint32Array(names.end);
    let joined: Uint8Array = new Uint8Array(0);
    for (let first = 0; first < names.end; first += BLOCK_NAMES) {
      let [used, units] = [0, 0];
      for (let name = first; name < Math.min(first + BLOCK_NAMES, names.end); name++) {
        const bytes = names.bytes(name);
        // At worst each byte is spelt `\xNN`.
        if (used + bytes.length * 4 >= joined.length) joined = doubled(joined, used + bytes.length * 4 + 1);
        if (copyPlain(bytes, joined, used)) {
          used += bytes.length;
          units += bytes.length;
        } else {
          const text = toText(bytes);
          used += encoder.encodeInto(text, joined.subarray(used)).written;
          units += text.length;
        }
        joined[used++] = SLASH;
        this.ends[name] = units++;
      }
      this.blocks.push(decoder.decode(joined.subarray(0, used)));
    }
  }

  text(name: NameId): string {
    const start = name % BLOCK_NAMES === 0 ? 0 : this.ends[name - 1] + 1;
    return this.blocks[name >>> BLOCK_BITS].slice(start, this.ends[name]);
  }

  /** 1 for each name in which the pattern is found. It must match neither a slash nor an empty text. */
  holding(pattern: RegExp): Uint8Array {
    const { ends } = this;
    const verdicts = new Uint8Array(ends.length);
    const finder = new RegExp(pattern, `${pattern.flags}g`);
    this.blocks.forEach((block, index) => {
      for (let name = index * BLOCK_NAMES; finder.test(block); finder.lastIndex = ends[name]) {
        const matchEnd = finder.lastIndex;
        while (ends[name] < matchEnd) name++;
        verdicts[name] = 1;
      }
    });
    return verdicts;
  }
}

function doubled(bytes: Uint8Array, least: number): Uint8Array {
  const larger = new Uint8Array(least * 2);
  larger.set(bytes);
  return larger;
}

/** False if the bytes are not their own text. */
function copyPlain(bytes: Uint8Array, target: Uint8Array, start: number): boolean {
  for (let at = 0; at < bytes.length; at++) {
    if (bytes[at] >= 0x80 || bytes[at] === BACKSLASH) return false;
    target[start + at] = bytes[at];
  }
  return true;
}
