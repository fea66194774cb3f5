import { array, readMember, type Schema, struct, text, u32, XdrError, type XdrReader } from '../../xdr';
import type { NumberedOperation, OperationSet } from './operations';
import { readInline, registry } from './schema/combinators';
import { OPCODES } from './schema/opcodes';
import { nfsstat4 } from './schema/types';
import type { StatusName } from './statuses';

/** One item of `argarray` or `resarray`: the operation's name, with its fields beside it. */
interface ArgItem {
  argop: string;
}

interface ResultItem {
  resop: string;
  status?: StatusName;
}

export interface CompoundArgs {
  tag: string;
  minorversion: number;
  /** Of a callback only. */
  callback_ident?: number;
  argarray: ArgItem[];
}

export interface CompoundResult {
  status: StatusName;
  tag: string;
  resarray: ResultItem[];
}

/** Opcodes are given out in order. One up to here may be from a later RFC; any other is a sender's mistake. */
export const LAST_LIKELY_OPCODE = 255;

/** Servers take a few dozen, or a few hundred. It bounds the objects and the notes that one message can make. */
const MAX_OPERATIONS = 65_536;

/** By the operations read, and not by their count: one that promises more than the message holds is malformed. */
export function checkRoom(operationsRead: number, partial?: unknown): void {
  if (operationsRead >= MAX_OPERATIONS)
    throw new XdrError('limit', `more than ${MAX_OPERATIONS} operations`, partial);
}

export function checkOpcode(code: number): void {
  if (code < OPCODES.ACCESS || (code > LAST_LIKELY_OPCODE && code !== OPCODES.ILLEGAL))
    throw new XdrError('invalid', `${code} is not an operation`);
}

/** Nothing says where an unknown operation ends. What follows may hold file data, so only its length is kept. */
const restOfMessage: Schema<{ length: number }> = {
  shape: { kind: 'custom' },
  read: (reader) => ({ length: reader.end - reader.take(reader.remaining) }),
  skip: (reader) => void reader.take(reader.remaining),
  write: (writer, { length }) => writer.fixed(new Uint8Array(length)),
  show: ({ length }) => `${length} bytes`,
};

export const UNKNOWN_OPERATION = {
  args: struct({ undecoded: restOfMessage }),
  result: struct({ status: nfsstat4, undecoded: restOfMessage }),
};

/** The list of operations, which ends early, and without a fault, at one that is unknown. */
function operationList<Item extends object>(
  operations: OperationSet,
  key: 'argop' | 'resop',
  side: 'args' | 'result',
): Schema<Item[]> {
  const byName = new Map<string, NumberedOperation>([...operations.values()].map((one) => [one.name, one]));
  const names = registry(Object.fromEntries([...byName].map(([name, { code }]) => [name, code])));
  const opcode: Schema<string> = {
    ...names,
    read(reader) {
      const name = names.read(reader);
      checkOpcode(reader.view.getUint32(reader.at - 4));
      return name;
    },
  };
  const nameOf = (item: Item): string => (item as Record<string, string>)[key];
  const bodyOf = (name: string): Schema<object> => (byName.get(name) ?? UNKNOWN_OPERATION)[side];
  const item: Schema<Item> = {
    shape: { kind: 'custom' },
    read(reader) {
      const value = {} as Item;
      readMember(reader, value, key, opcode);
      return readInline(reader, value, bodyOf(nameOf(value)));
    },
    skip: skipOne,
    write(writer, value) {
      opcode.write(writer, nameOf(value));
      bodyOf(nameOf(value)).write(writer, value);
    },
    show: (value) => ('status' in value ? `${nameOf(value)} ${value.status}` : nameOf(value)),
  };
  function skipOne(reader: XdrReader): boolean {
    const code = reader.u32();
    checkOpcode(code);
    const operation = operations.get(code);
    (operation ?? UNKNOWN_OPERATION)[side].skip(reader);
    return operation !== undefined;
  }
  return {
    shape: { kind: 'custom' },
    read(reader) {
      const items: Item[] = [];
      for (const count = reader.u32(); items.length < count;) {
        checkRoom(items.length, items);
        readMember(reader, items, items.length, item);
        if (!byName.has(nameOf(items[items.length - 1]))) break;
      }
      return items;
    },
    skip(reader) {
      for (let at = 0, count = reader.u32(); at < count; at++) {
        checkRoom(at);
        if (!skipOne(reader)) break;
      }
    },
    write: array(item).write,
  };
}

/** RFC 8881, 16.2 and, for callbacks, 19.2. */
export function compoundArgs(operations: OperationSet, isCallback: boolean): Schema<CompoundArgs> {
  const argarray = operationList<ArgItem>(operations, 'argop', 'args');
  const head = { tag: text(), minorversion: u32 };
  return isCallback ? struct({ ...head, callback_ident: u32, argarray }) : struct({ ...head, argarray });
}

export function compoundResult(operations: OperationSet): Schema<CompoundResult> {
  const resarray = operationList<ResultItem>(operations, 'resop', 'result');
  return struct({ status: nfsstat4, tag: text(), resarray });
}
