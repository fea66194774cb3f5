import { type Schema, XdrError, type XdrReader } from '../../../xdr';

/** Room for 8,192 bits where the RFCs use under a hundred. It bounds the names that one mask can make. */
const MAX_WORDS = 256;

export interface BitmapSchema extends Schema<string[]> {
  bitOf(name: string): number;
  nameOf(bit: number): string;
  /** The mask as it is sent, without words of zero at the end. */
  wordsOf(names: readonly string[]): number[];
}

/** Steps over a mask and returns where its words start. They end at `reader.at`. */
export function takeBitmap(reader: XdrReader): number {
  const words = reader.u32();
  const start = reader.take(words * 4);
  if (words > MAX_WORDS) throw new XdrError('limit', `a mask of more than ${MAX_WORDS} words`);
  return start;
}

/** The position of the lowest bit that is set. */
export function lowestBit(word: number): number {
  return 31 - Math.clz32(word & -word);
}

/** A `bitmap4` as the names of its bits, lowest first. A bit that has no name is `bit_90`. */
export function bitmap(names: readonly (string | undefined)[]): BitmapSchema {
  const bits = new Map<string | undefined, number>();
  names.forEach((name, bit) => bits.set(name, bit));
  const nameOf = (bit: number): string => names[bit] ?? `bit_${bit}`;
  const bitOf = (name: string): number => {
    const bit = bits.get(name) ?? Number(/^bit_(\d+)$/.exec(name)?.[1]);
    if (Number.isNaN(bit)) throw new RangeError(`${name} is not a bit of this mask`);
    return bit;
  };
  const wordsOf = (set: readonly string[]): number[] => {
    const words: number[] = [];
    for (const bit of set.map(bitOf)) {
      while (words.length <= bit >> 5) words.push(0);
      words[bit >> 5] = (words[bit >> 5] | (1 << bit)) >>> 0;
    }
    return words;
  };
  return {
    shape: { kind: 'custom' },
    bitOf,
    nameOf,
    wordsOf,
    read(reader) {
      const set: string[] = [];
      for (let at = takeBitmap(reader), first = 0; at < reader.at; at += 4, first += 32) {
        for (let word = reader.view.getInt32(at); word !== 0; word &= word - 1)
          set.push(nameOf(first + lowestBit(word)));
      }
      return set;
    },
    skip: takeBitmap,
    write(writer, set) {
      const words = wordsOf(set);
      writer.u32(words.length);
      for (const word of words) writer.u32(word);
    },
    show: (set) => set.join(', ') || 'none',
  };
}

/** Names by position, with holes, from numbers by name. */
export function byNumber(numbers: Readonly<Record<string, number>>): (string | undefined)[] {
  const names: string[] = [];
  for (const [name, number] of Object.entries(numbers)) names[number] = name;
  return names;
}
