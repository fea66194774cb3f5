// Values of a schema that between them take every arm of each union and every name of each enumeration.
import { attributeMask, attributes } from '../../src/protocols/nfs4/schema/attributes';
import { opcode } from '../../src/protocols/nfs4/schema/opcodes';
import { nfsstat4 } from '../../src/protocols/nfs4/schema/types';

/** Numbers differ from each other, so that a field which is read from the wrong place shows. */
let counter = 0;
const next = () => (++counter % 200) + 2;
const hex = (length) => Array.from({ length }, () => next().toString(16).padStart(2, '0')).join('');

/** These have examples of their own, and are not gone through again wherever they are used. */
const BRIEF = new Map([
  [attributes, [{ size: '77', mode: 0o640 }]],
  [nfsstat4, ['NFS4ERR_IO']],
  [opcode, ['WRITE']],
]);

export function namedBits(mask) {
  return Array.from({ length: 96 }, (_, bit) => mask.nameOf(bit)).filter((name) => !name.startsWith('bit_'));
}

/** Lists side by side, the shorter ones going round. */
function merged(lists) {
  const length = Math.max(1, ...lists.map((list) => list.length));
  return Array.from({ length }, (_, at) => Object.assign({}, ...lists.map((list) => list[at % list.length])));
}

function ofFields(fields) {
  // tshark splits `share_access` into several fields, so only its lowest bits are set.
  const valuesOf = (name) => (name === 'share_access' ? [3] : examplesOf(fields[name]));
  return merged(Object.keys(fields).map((name) => valuesOf(name).map((value) => ({ [name]: value }))));
}

function ofUnion({ tag, tagSchema, arms, otherwise }) {
  const named = Object.keys(arms).map((key) => (/^(\d+|true|false)$/.test(key) ? JSON.parse(key) : key));
  const others = otherwise ? (tagSchema.shape.kind === 'u32' ? [0, 1] : examplesOf(tagSchema)) : [];
  return [...new Set([...named, ...others])].flatMap((chosen) =>
    ofFields(arms[chosen] ?? otherwise).map((arm) => ({ [tag]: chosen, ...arm })),
  );
}

/** One for each value of a masked set, since a reader that stumbles over one loses those after it. */
export function eachMember({ fields }) {
  return Object.entries(fields).flatMap(([name, schema]) => ofFields({ [name]: schema }));
}

function ofCustom(schema) {
  if ('fields' in schema) return eachMember(schema);
  if ('contents' in schema) return examplesOf(schema.contents);
  if ('head' in schema) return merged([examplesOf(schema.head), examplesOf(schema.tail)]);
  if ('codes' in schema) return Object.keys(schema.codes);
  const names = namedBits('nameOf' in schema ? schema : attributeMask);
  return [names.length > 0 ? names : ['bit_1']];
}

export function examplesOf(schema) {
  const { shape } = schema;
  if (BRIEF.has(schema)) return BRIEF.get(schema);
  switch (shape.kind) {
    case 'u32':
      return [next()];
    case 'i32':
      return [-next()];
    case 'u64':
    case 'i64':
      return [String(2 ** 32 + next())];
    case 'bool':
      return next() % 2 ? [true, false] : [false, true];
    case 'fileData':
      return [{ length: 5 }];
    case 'fixedOpaque':
      return [hex(shape.length)];
    case 'opaque':
      return [hex(6)];
    case 'text':
      return [`text${next()}`];
    case 'enum':
      return [...shape.names.values()];
    case 'struct':
      return ofFields(shape.fields);
    case 'union':
      return ofUnion(shape);
    case 'optional':
      return [...examplesOf(shape.item), null];
    case 'array':
    case 'linkedList': {
      const seconds = shape.maximum === 1 ? [] : examplesOf(shape.item).slice(0, 1);
      return [...examplesOf(shape.item).map((item) => [item, ...seconds]), []];
    }
    default:
      return ofCustom(schema);
  }
}
