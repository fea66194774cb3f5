import type { XdrReader } from './reader';
import type { XdrWriter } from './writer';

/** One XDR type. Its values are ready for JSON: 64-bit integers are decimal text, opaque bytes are hex. */
export interface Schema<T = unknown> {
  readonly shape: Shape;
  /** The size on the wire, if it is fixed and any bytes are valid. Lets `skip` take a run of fields at once. */
  readonly plainSize?: number;
  /** Throws an `XdrError` that names the field and holds all that was read before it. */
  read(reader: XdrReader): T;
  /** Accepts and refuses exactly what `read` does, but makes no value. */
  skip(reader: XdrReader): void;
  write(writer: XdrWriter, value: T): void;
  /** The value as a person reads it, such as `rw-r--r--` for a mode. */
  show?(value: T): string;
}

export type Fields = Readonly<Record<string, Schema>>;
export type Infer<S> = S extends Schema<infer T> ? T : never;
export type InferFields<F> = { -readonly [Name in keyof F]: Infer<F[Name]> };

/** What is left of a value when its message was cut short. */
export type Survived<T> = T extends (infer Item)[]
  ? Survived<Item>[]
  : T extends object
    ? { [Name in keyof T]?: Survived<T[Name]> }
    : T;

/** A schema's structure, for code that walks it: generators of test values and the JSON writer. */
export type Shape =
  | { kind: 'u32' | 'i32' | 'u64' | 'i64' | 'bool' | 'fileData' }
  | { kind: 'fixedOpaque'; length: number }
  | { kind: 'opaque' | 'text'; maximum: number }
  | { kind: 'enum'; names: ReadonlyMap<number, string> }
  | { kind: 'struct'; fields: Fields }
  | {
      kind: 'union';
      tag: string;
      tagSchema: Schema;
      arms: Readonly<Record<string, Fields>>;
      otherwise?: Fields;
    }
  | { kind: 'optional' | 'linkedList'; item: Schema }
  | { kind: 'array'; item: Schema; maximum: number }
  | { kind: 'custom' };

export function shownAs<T>(schema: Schema<T>, show: (value: T) => string): Schema<T> {
  return { ...schema, show };
}
