import { Attributes, type Facts } from '../../src/protocols/facts';
import { NoteStore } from '../../src/protocols/note-store';
import { toHex, toText, XdrReader } from '../../src/xdr';
import { encode } from '../support/rpc-messages';
import { extractorsOf } from './extractors';

/** Where each fact has a handle, a name or a token among its arguments. */
const INTERNED = {
  subject: [0, 1],
  mounted: [0, 1],
  found: [0, 1, 2],
  missing: [0, 1],
  created: [0, 1, 2],
  linked: [0, 1, 2],
  removed: [0, 1],
  renamed: [0, 1, 2, 3],
  listed: [0, 1, 2],
  attributes: [0],
  writeVerifier: [0],
  transferLimits: [0],
};

/** Facts that write down what they are told, with interned values as text again, and 0 as null. */
export function factLog() {
  const log = [];
  const values = [null];
  const intern = (value) => (values.includes(value) ? values.indexOf(value) : values.push(value) - 1);
  const plain = (value) => {
    if (value instanceof Attributes) return { ...value };
    if (typeof value !== 'object') return value;
    return { ...value, handle: values[value.handle], owner: values[value.owner], state: values[value.state] };
  };
  const own = {
    row: 0,
    caller: 1,
    callee: 2,
    scratchAttributes: new Attributes(),
    subjectHandle: 0,
    subjectName: 0,
    handle: (bytes, start, length) => intern(toHex(bytes, start, start + length)),
    token: (bytes, start, length) => intern(toHex(bytes, start, start + length)),
    name: (bytes, start, length) => intern(toText(bytes, start, start + length)),
    notes: new NoteStore(),
  };
  const facts = new Proxy(own, {
    get: (_, fact: string) =>
      own[fact] ??
      ((...args) => {
        if (fact === 'subject') [own.subjectHandle, own.subjectName] = args;
        log.push([fact, ...args.map((arg, at) => (INTERNED[fact]?.includes(at) ? values[arg] : plain(arg)))]);
      }),
  });
  return { facts: facts as unknown as Facts, log };
}

export function procedureOf(program, name) {
  return program.procedures.find((procedure) => procedure?.name === name);
}

/** The facts of one exchange, in order. */
export function factsOf(program, name, args, result) {
  const procedure = procedureOf(program, name);
  const { facts, log } = factLog();
  const { call, reply } = extractorsOf(program, procedure, facts);
  call(XdrReader.over(encode(procedure.args, args)));
  reply(XdrReader.over(encode(procedure.result, result)));
  return log;
}
