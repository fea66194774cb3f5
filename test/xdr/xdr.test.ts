import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  array,
  bool,
  enumeration,
  FieldRecorder,
  fileData,
  fromHex,
  fromText,
  keyOf64,
  linkedList,
  opaque,
  optional,
  struct,
  text,
  toHex,
  toText,
  u32,
  u64,
  union,
  XdrReader,
} from '../../src/xdr';
import { encode, words } from '../support/rpc-messages';

function faultOf(schema, bytes) {
  const reader = XdrReader.over(bytes);
  try {
    schema.read(reader);
    reader.expectEnd();
  } catch (error) {
    return { message: error.describe('reply'), partial: error.partial };
  }
  throw new Error('it was read without a fault');
}

describe('the example of RFC 4506, section 7', () => {
  const kind = enumeration('filekind', { TEXT: 0, DATA: 1, EXEC: 2 });
  const file = struct({
    filename: text(255),
    type: union('kind', kind, { TEXT: {}, DATA: { creator: text(255) }, EXEC: { interpretor: text(255) } }),
    owner: text(32),
    data: opaque(65535),
  });
  const value = {
    filename: 'sillyprog',
    type: { kind: 'EXEC', interpretor: 'lisp' },
    owner: 'john',
    data: '287175697429',
  };
  const hex =
    '0000000973696c6c7970726f6700000000000002000000046c697370000000046a6f686e000000062871756974290000';

  test('is written and read as the RFC has it', () => {
    expect(toHex(encode(file, value))).toBe(hex);
    expect(file.read(XdrReader.over(fromHex(hex)))).toEqual(value);
  });

  test('has each field at its offset', () => {
    const reader = XdrReader.over(fromHex(hex));
    reader.recorder = new FieldRecorder();
    file.read(reader);
    expect(reader.recorder.roots.map(({ name, start, end }) => [name, start, end])).toEqual([
      ['filename', 0, 16],
      ['type', 16, 28],
      ['owner', 28, 36],
      ['data', 36, 48],
    ]);
  });

  test('cut short, names the field and keeps those before it', () => {
    expect(faultOf(file, fromHex(hex).subarray(0, 26))).toEqual({
      message: 'reply ends before `type.interpretor`',
      partial: { filename: 'sillyprog', type: { kind: 'EXEC' } },
    });
  });

  test('with more after it, counts what is left over', () => {
    expect(faultOf(file, fromHex(`${hex}${'00'.repeat(12)}`)).message).toBe('12 bytes left over');
  });
});

test.each([
  [struct({ eof: bool }), [2], '`eof`: 2 is not a boolean'],
  [struct({ type: enumeration('ftype3', { NF3REG: 1 }) }), [9], '`type`: 9 is not a value of ftype3'],
  [struct({ handle: opaque(64) }), [65], '`handle`: length 65 is over the maximum of 64'],
  [struct({ name: text() }), [0xfffffffd, 1], 'reply ends before `name`'],
  [struct({ data: fileData }), [0x80000000], 'reply ends before `data`'],
  [struct({ gids: array(u32) }), [0xffffffff, 7], 'reply ends before `gids[1]`'],
  [
    struct({ entries: linkedList(struct({ id: u64 })) }),
    [1, 0, 5, 1, 0],
    'reply ends before `entries[1].id`',
  ],
  [struct({ attributes: optional(u32) }), [], 'reply ends before `attributes`'],
])('a fault is named, by reading and by skipping: %#', (schema, body, message) => {
  expect(faultOf(schema, words(body)).message).toBe(message);
  expect(() => schema.skip(XdrReader.over(words(body)))).toThrow();
});

test('64-bit integers keep every digit, and neighbours keep distinct keys', () => {
  expect(u64.read(XdrReader.over(words([0xffffffff, 0xfffffffe])))).toBe('18446744073709551614');
  expect(keyOf64(1, 2)).toBe(4294967298);
  expect(keyOf64(0x7fffffff, 1)).not.toBe(keyOf64(0x7fffffff, 2));
});

test.each([
  ['636166e9', 'caf\\xe9'],
  ['615c62', 'a\\\\b'],
  ['f09f9982', '🙂'],
  ['c0af', '\\xc0\\xaf'],
  ['eda080', '\\xed\\xa0\\x80'],
])('the name %s is %s', (hex, name) => expect(toText(fromHex(hex))).toBe(name));

test('any bytes survive being a name', () => {
  fc.assert(
    fc.property(fc.uint8Array(), (bytes) => toHex(fromText(toText(bytes))) === toHex(bytes)),
    { seed: 1, numRuns: 500 },
  );
});
