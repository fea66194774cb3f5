// RFC 4506: arrays (4.13), structures (4.14), unions (4.15), void (4.16), optional data and lists (4.19).
import { asXdrError, XdrError } from './error';
import type { XdrReader } from './reader';
import type { Fields, InferFields, Schema } from './schema';
import type { XdrWriter } from './writer';

/**
 * Reads one member of a structure or a list into `container`. On a fault, what survived stays in the
 * container, and the error learns where it happened.
 */
export function readMember(reader: XdrReader, container: object, key: string | number, schema: Schema): void {
  const members = container as Record<string | number, unknown>;
  try {
    members[key] = reader.recorder
      ? reader.recorder.record(reader, typeof key === 'number' ? `[${key}]` : key, schema)
      : schema.read(reader);
  } catch (thrown) {
    const error = asXdrError(thrown);
    if (error.partial !== undefined) members[key] = error.partial;
    error.partial = Object.keys(members).length > 0 ? container : undefined;
    error.path.unshift(key);
    throw error;
  }
}

/** The fields of a structure or of a union's arm, laid out for looping over. */
class Members {
  readonly plainSize: number | undefined;
  private readonly names: string[];
  private readonly schemas: Schema[];

  constructor(fields: Fields) {
    this.names = Object.keys(fields);
    this.schemas = Object.values(fields);
    const size = this.schemas.reduce((sum, schema) => sum + (schema.plainSize ?? NaN), 0);
    this.plainSize = Number.isNaN(size) ? undefined : size;
  }

  readInto(reader: XdrReader, value: object): object {
    for (let at = 0; at < this.names.length; at++)
      readMember(reader, value, this.names[at], this.schemas[at]);
    return value;
  }

  skip(reader: XdrReader): void {
    if (this.plainSize !== undefined) reader.take(this.plainSize);
    else for (const schema of this.schemas) schema.skip(reader);
  }

  write(writer: XdrWriter, value: object): void {
    this.names.forEach((name, at) => {
      const member = (value as Record<string, unknown>)[name];
      if (member === undefined) throw new RangeError(`cannot encode without \`${name}\``);
      this.schemas[at].write(writer, member);
    });
  }
}

export function struct<F extends Fields>(fields: F): Schema<InferFields<F>> {
  const members = new Members(fields);
  return {
    shape: { kind: 'struct', fields },
    plainSize: members.plainSize,
    read: (reader) => members.readInto(reader, {}) as InferFields<F>,
    skip: (reader) => members.skip(reader),
    write: (writer, value) => members.write(writer, value),
  };
}

/** XDR's `void`. */
export const nothing = struct({});

type Arm<Tag extends string, Case, F> = Record<Tag, Case> & InferFields<F>;
type Named<Tag extends string, Case, Arms> = Case extends string | number | boolean
  ? `${Case}` extends keyof Arms
    ? Arm<Tag, Case, Arms[`${Case}`]>
    : never
  : never;
type Unnamed<Case, Arms> = Case extends string | number | boolean
  ? `${Case}` extends keyof Arms
    ? never
    : Case
  : never;
type UnionValue<Tag extends string, Case, Arms, Otherwise> = number extends Case
  ? Arm<Tag, number, Arms[keyof Arms] | Exclude<Otherwise, undefined>>
  : Named<Tag, Case, Arms> | (Otherwise extends Fields ? Arm<Tag, Unnamed<Case, Arms>, Otherwise> : never);

/**
 * A discriminated union, as one flat object: the tag, then the fields of its arm. Arms are keyed by the tag's
 * value as text (`GUARDED`, `true`, `0`). Without `otherwise`, any other tag is invalid.
 */
export function union<
  Tag extends string,
  Case extends string | number | boolean,
  Arms extends Readonly<Record<string, Fields>>,
  Otherwise extends Fields | undefined = undefined,
>(
  tag: Tag,
  tagSchema: Schema<Case>,
  arms: Arms,
  otherwise?: Otherwise,
): Schema<UnionValue<Tag, Case, Arms, Otherwise>> {
  type Value = UnionValue<Tag, Case, Arms, Otherwise>;
  const named = new Map(Object.entries(arms).map(([key, fields]) => [key, new Members(fields)]));
  const fallback = otherwise && new Members(otherwise);
  const armOf = (chosen: Case): Members => {
    const arm = named.get(String(chosen)) ?? fallback;
    if (!arm) throw new XdrError('invalid', `\`${tag}\` cannot be ${chosen} here`, { [tag]: chosen });
    return arm;
  };
  return {
    shape: { kind: 'union', tag, tagSchema, arms, otherwise },
    read(reader) {
      const value = {} as Record<Tag, Case>;
      readMember(reader, value, tag, tagSchema);
      return armOf(value[tag]).readInto(reader, value) as Value;
    },
    skip: (reader) => armOf(tagSchema.read(reader)).skip(reader),
    write(writer, value) {
      const chosen = (value as Record<Tag, Case>)[tag];
      tagSchema.write(writer, chosen);
      armOf(chosen).write(writer, value as object);
    },
  };
}

/** A boolean and, if it is true, a value: XDR's pointer, and every `*_follows` and `set_it` union. */
export function optional<T>(item: Schema<T>): Schema<T | null> {
  return {
    shape: { kind: 'optional', item },
    read: (reader) => (reader.bool() ? item.read(reader) : null),
    skip(reader) {
      if (reader.bool()) item.skip(reader);
    },
    write(writer, value) {
      writer.u32(value === null ? 0 : 1);
      if (value !== null) item.write(writer, value);
    },
    show: item.show,
  };
}

/** Far above any real listing; it bounds the objects that decoding one message can make. */
export const MAX_LIST_LENGTH = 1_000_000;

export function checkListRoom(length: number, items?: unknown[]): void {
  if (length >= MAX_LIST_LENGTH) throw new XdrError('limit', `more than ${MAX_LIST_LENGTH} items`, items);
}

/** A counted array. Nothing is allocated by the count: it grows item by item until the bytes run out. */
export function array<T>(item: Schema<T>, maximum = 0xffffffff): Schema<T[]> {
  const readCount = (reader: XdrReader): number => {
    const count = reader.u32();
    if (count > maximum) throw new XdrError('invalid', `${count} items is over the maximum of ${maximum}`);
    return count;
  };
  return {
    shape: { kind: 'array', item, maximum },
    read(reader) {
      const items: T[] = [];
      for (const count = readCount(reader); items.length < count;) {
        checkListRoom(items.length, items);
        readMember(reader, items, items.length, item);
      }
      return items;
    },
    skip(reader) {
      for (let at = 0, count = readCount(reader); at < count; at++) {
        checkListRoom(at);
        item.skip(reader);
      }
    },
    write(writer, items) {
      writer.u32(items.length);
      for (const value of items) item.write(writer, value);
    },
  };
}

/** A list chained by pointers, as an array. `item` leaves out the pointer to the next. */
export function linkedList<T>(item: Schema<T>): Schema<T[]> {
  const follows = (reader: XdrReader, items: T[]): boolean => {
    try {
      return reader.bool();
    } catch (thrown) {
      if (items.length > 0) asXdrError(thrown).partial = items;
      throw thrown;
    }
  };
  return {
    shape: { kind: 'linkedList', item },
    read(reader) {
      const items: T[] = [];
      while (follows(reader, items)) {
        checkListRoom(items.length, items);
        readMember(reader, items, items.length, item);
      }
      return items;
    },
    skip(reader) {
      for (let length = 0; reader.bool(); length++) {
        checkListRoom(length);
        item.skip(reader);
      }
    },
    write(writer, items) {
      for (const value of items) item.write(writer.u32(1), value);
      writer.u32(0);
    },
  };
}
