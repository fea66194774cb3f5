import { asXdrError, type Schema, shownAs, u32, type XdrReader } from '../../../xdr';

/** Reads a structure or a union into `container`, beside the members that are there already. */
export function readInline<Container extends object, T extends object>(
  reader: XdrReader,
  container: Container,
  schema: Schema<T>,
): Container & T {
  try {
    return Object.assign(container, schema.read(reader));
  } catch (thrown) {
    const error = asXdrError(thrown);
    error.partial = Object.assign(container, error.partial);
    throw error;
  }
}

export interface JoinedSchema<Head, Tail> extends Schema<Head & Tail> {
  readonly head: Schema<Head>;
  readonly tail: Schema<Tail>;
}

/** One object from two in a row, for a structure whose later fields depend on one in its middle. */
export function joined<Head extends object, Tail extends object>(
  head: Schema<Head>,
  tail: Schema<Tail>,
): JoinedSchema<Head, Tail> {
  return {
    shape: { kind: 'custom' },
    head,
    tail,
    read: (reader) => readInline(reader, head.read(reader), tail),
    skip(reader) {
      head.skip(reader);
      tail.skip(reader);
    },
    write(writer, value) {
      head.write(writer, value);
      tail.write(writer, value);
    },
  };
}

export interface RegistrySchema<Name extends string = string> extends Schema<Name | `UNKNOWN_${number}`> {
  readonly codes: Readonly<Record<Name, number>>;
}

/** An enumeration that later RFCs add to, so that a value without a name is not a fault: `UNKNOWN_76`. */
export function registry<Name extends string>(codes: Readonly<Record<Name, number>>): RegistrySchema<Name> {
  const names = new Map((Object.keys(codes) as Name[]).map((name) => [codes[name], name]));
  const codeOf = (name: string): number => {
    const code = codes[name as Name] ?? Number(/^UNKNOWN_(\d+)$/.exec(name)?.[1]);
    if (Number.isNaN(code)) throw new RangeError(`${name} has no number`);
    return code;
  };
  return {
    shape: { kind: 'custom' },
    plainSize: 4,
    codes,
    read(reader) {
      const code = reader.u32();
      return names.get(code) ?? `UNKNOWN_${code}`;
    },
    skip: u32.skip,
    write: (writer, name) => writer.u32(codeOf(name)),
    show: (name) => `${name} (${codeOf(name)})`,
  };
}

/** The names of the flags that are set. `flags` holds each one's mask. */
export function flagNames(value: number, flags: Readonly<Record<string, number>>): string[] {
  return Object.keys(flags).filter((name) => value & flags[name]);
}

/** A word of flags. Its value stays a number; a person sees the names. */
export function flagWord(flags: Readonly<Record<string, number>>): Schema<number> {
  return shownAs(u32, (value) => `0x${value.toString(16)} (${flagNames(value, flags).join(', ') || 'none'})`);
}
