import { fromText, toHex, type Schema } from '../../src/xdr';

export interface Leaf {
  /** Field names from the top, without list positions: `.reply.entries.name`. */
  path: string;
  /** The value as it would stand on the wire, without length or padding. */
  hex: string;
  isEnum?: boolean;
}

function word(value, bits = 32) {
  return BigInt.asUintN(bits, BigInt(value))
    .toString(16)
    .padStart(bits / 4, '0');
}

function* members(fields, value, path) {
  for (const [name, schema] of Object.entries(fields))
    yield* leavesOf(schema, value[name], `${path}.${name}`);
}

/** Every plain value in a decoded body, in wire order. */
export function* leavesOf({ shape }: Schema, value, path = ''): Generator<Leaf> {
  if (value == null) return;
  switch (shape.kind) {
    case 'struct':
      return yield* members(shape.fields, value, path);
    case 'union': {
      const arm = shape.arms[String(value[shape.tag])] ?? shape.otherwise;
      return yield* members({ [shape.tag]: shape.tagSchema, ...arm }, value, path);
    }
    case 'optional':
      return yield* leavesOf(shape.item, value, path);
    case 'array':
    case 'linkedList':
      for (const item of value) yield* leavesOf(shape.item, item, path);
      return;
    case 'enum': {
      const code = [...shape.names].find(([, name]) => name === value)?.[0];
      return yield { path, hex: word(code ?? value), isEnum: true };
    }
    case 'u64':
    case 'i64':
      return yield { path, hex: word(value, 64) };
    case 'fileData':
      return yield { path: `${path}.length`, hex: word(value.length) };
    case 'text':
      return yield { path, hex: toHex(fromText(value)) };
    case 'opaque':
    case 'fixedOpaque':
      return yield { path, hex: value };
    case 'custom':
      throw new Error(`${path} has no shape to walk`);
    default:
      yield { path, hex: word(value) };
  }
}
