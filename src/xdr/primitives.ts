// RFC 4506: integers (4.1, 4.2, 4.5), enumerations (4.3), booleans (4.4), opaque data and strings (4.9 to 4.11).
import { XdrError } from './error';
import { padded, type XdrReader } from './reader';
import type { Schema, Shape } from './schema';
import { fromHex, fromText, toHex, toText } from './text';

const UNBOUNDED = 0xffffffff;

function plain<T>(shape: Shape, size: number, read: Schema<T>['read'], write: Schema<T>['write']): Schema<T> {
  return { shape, plainSize: size, read, write, skip: (reader) => void reader.take(size) };
}

export const u32 = plain<number>(
  { kind: 'u32' },
  4,
  (reader) => reader.u32(),
  (writer, value) => writer.u32(value),
);

export const i32 = plain<number>({ kind: 'i32' }, 4, (reader) => reader.i32(), u32.write);

export const u64 = plain<string>(
  { kind: 'u64' },
  8,
  (reader) => reader.u64Text(),
  (writer, value) => writer.u64(BigInt(value)),
);

export const i64 = plain<string>(
  { kind: 'i64' },
  8,
  (reader) => reader.view.getBigInt64(reader.take(8)).toString(),
  u64.write,
);

export const bool: Schema<boolean> = {
  shape: { kind: 'bool' },
  read: (reader) => reader.bool(),
  skip: (reader) => void reader.bool(),
  write: (writer, value) => writer.u32(value ? 1 : 0),
};

/** The contents of a file. Only their length is kept; the encoder writes zeros unless it is given `bytes`. */
export const fileData: Schema<{ length: number }> = {
  shape: { kind: 'fileData' },
  read: (reader) => ({ length: reader.fileData() }),
  skip: (reader) => void reader.fileData(),
  write: (writer, value: { length: number; bytes?: Uint8Array }) =>
    writer.opaque(value.bytes ?? new Uint8Array(value.length)),
  show: ({ length }) => `${length} bytes of file data`,
};

export function fixedOpaque(length: number): Schema<string> {
  const read = (reader: XdrReader): string => {
    const at = reader.take(padded(length));
    return toHex(reader.bytes, at, at + length);
  };
  return plain({ kind: 'fixedOpaque', length }, padded(length), read, (writer, hex) =>
    writer.fixed(fromHex(hex)),
  );
}

function counted(
  kind: 'opaque' | 'text',
  maximum: number,
  decode: typeof toHex,
  encode: typeof fromHex,
): Schema<string> {
  return {
    shape: { kind, maximum },
    read(reader) {
      const length = reader.opaque(maximum);
      return decode(reader.bytes, reader.opaqueAt, reader.opaqueAt + length);
    },
    skip: (reader) => void reader.opaque(maximum),
    write: (writer, value) => writer.opaque(encode(value)),
  };
}

export function opaque(maximum = UNBOUNDED): Schema<string> {
  return counted('opaque', maximum, toHex, fromHex);
}

export function text(maximum = UNBOUNDED): Schema<string> {
  return counted('text', maximum, toText, fromText);
}

export interface EnumSchema<Name extends string = string> extends Schema<Name> {
  readonly codes: Readonly<Record<Name, number>>;
  readonly names: ReadonlyMap<number, Name>;
  /** Reads and checks the value, and returns it as its number. */
  readCode(reader: XdrReader): number;
}

export function enumeration<Name extends string>(
  typeName: string,
  codes: Readonly<Record<Name, number>>,
): EnumSchema<Name> {
  const names = new Map((Object.keys(codes) as Name[]).map((name) => [codes[name], name]));
  const readName = (code: number): Name => {
    const name = names.get(code);
    if (name === undefined) throw new XdrError('invalid', `${code} is not a value of ${typeName}`);
    return name;
  };
  const readCode = (reader: XdrReader): number => {
    const code = reader.u32();
    readName(code);
    return code;
  };
  return {
    shape: { kind: 'enum', names },
    codes,
    names,
    readCode,
    read: (reader) => readName(reader.u32()),
    skip: readCode,
    write(writer, name) {
      if (!(name in codes)) throw new RangeError(`${name} is not a value of ${typeName}`);
      writer.u32(codes[name]);
    },
    show: (name) => `${name} (${codes[name]})`,
  };
}
