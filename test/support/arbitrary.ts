import fc from 'fast-check';
import { toHex, toText, type Fields, type Schema } from '../../src/xdr';

type Custom = Map<Schema, fc.Arbitrary<unknown>>;

const MOST_ITEMS = 3;
const MOST_BYTES = 24;

function bytes(maximum: number) {
  return fc.uint8Array({ maxLength: Math.min(maximum, MOST_BYTES) });
}

function members(fields: Fields, custom: Custom) {
  const entries = Object.entries(fields).map(([name, schema]) => [name, arbitraryOf(schema, custom)]);
  return fc.record(Object.fromEntries(entries), { noNullPrototype: true });
}

/** The tag of a union's arm, from the arm's key. */
function tagFor(key: string, tagSchema: Schema) {
  const { kind } = tagSchema.shape;
  if (kind === 'bool') return key === 'true';
  return kind === 'u32' || kind === 'i32' ? Number(key) : key;
}

/** Valid values of a schema. `custom` gives those of the schemas whose shape does not say enough. */
export function arbitraryOf<T>(schema: Schema<T>, custom: Custom = new Map()): fc.Arbitrary<T> {
  return (custom.get(schema) ?? fromShape(schema, custom)) as fc.Arbitrary<T>;
}

function fromShape({ shape }: Schema, custom: Custom): fc.Arbitrary<unknown> {
  switch (shape.kind) {
    case 'u32':
      return fc.oneof(fc.nat(8), fc.integer({ min: 0, max: 2 ** 32 - 1 }));
    case 'i32':
      return fc.integer();
    case 'u64':
      return fc.oneof(fc.nat(8), fc.bigInt(0n, 2n ** 64n - 1n)).map(String);
    case 'i64':
      return fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map(String);
    case 'bool':
      return fc.boolean();
    case 'fileData':
      return fc.nat(MOST_BYTES).map((length) => ({ length }));
    case 'fixedOpaque':
      return fc.uint8Array({ minLength: shape.length, maxLength: shape.length }).map((value) => toHex(value));
    case 'opaque':
      return bytes(shape.maximum).map((value) => toHex(value));
    case 'text':
      return bytes(shape.maximum).map((value) => toText(value));
    case 'enum':
      return fc.constantFrom(...shape.names.values());
    case 'struct':
      return members(shape.fields, custom);
    case 'optional':
      return fc.option(arbitraryOf(shape.item, custom), { freq: 3 });
    case 'linkedList':
      return fc.array(arbitraryOf(shape.item, custom), { maxLength: MOST_ITEMS });
    case 'array':
      return fc.array(arbitraryOf(shape.item, custom), { maxLength: Math.min(shape.maximum, MOST_ITEMS) });
    case 'union': {
      // Named arms are chosen outright: among thirty statuses, success would otherwise be rare.
      const named = fc.constantFrom(...Object.keys(shape.arms).map((key) => tagFor(key, shape.tagSchema)));
      const tags = shape.otherwise ? fc.oneof(named, arbitraryOf(shape.tagSchema, custom)) : named;
      return tags.chain((tag) =>
        members(shape.arms[String(tag)] ?? shape.otherwise, custom).map((arm) => ({
          [shape.tag]: tag,
          ...arm,
        })),
      );
    }
    case 'custom':
      throw new Error('a schema of custom shape needs an arbitrary of its own');
  }
}
