import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { nfs4, nfs4Callback } from '../../src/protocols/nfs4';
import { FieldRecorder, viewOf, XdrReader } from '../../src/xdr';
import { compound } from '../support/nfs4';
import { operationLists, operationsNamed } from './arbitraries';
import { examplesOf } from './examples';
import { survivorOf } from './heard-facts';
import { bytesOf, check, checkWording, index } from './checks';

/** One word replaced, most often by a small number, which turns tags and lengths into other likely ones. */
const mutations = fc.tuple(
  fc.nat(),
  fc.oneof(fc.nat(8), fc.nat(80), fc.constantFrom(10010, 10044, 2 ** 31, 2 ** 32 - 1)),
);

function mutated(bytes, [position, word]) {
  const copy = bytes.slice();
  viewOf(copy).setUint32((position % (bytes.length / 4)) * 4, word);
  return copy;
}

describe.each([nfs4, nfs4Callback])('$name', (program) => {
  const procedure = program.procedures[1];

  it.each([...program.operations.values()])('$name comes back as it was written', (operation) => {
    check(15, operationsNamed(operation), (one) => {
      const { args, result } = compound([one]);
      const [call, reply] = bytesOf(procedure, [one]);
      expect([survivorOf(procedure.args, call), survivorOf(procedure.result, reply)]).toEqual([args, result]);
    });
  });

  it('takes in the reply exactly the notes that the call left', () => {
    check(400, operationLists(program), (operations) => {
      const facts = index(procedure, ...bytesOf(procedure, operations));
      const failure = operations.find(({ result }) => result.status !== 'NFS4_OK');
      const codeOf = ({ args }) =>
        [...program.operations.values()].find(({ name }) => name === args.argop).code;
      expect(facts.all('mismatch')).toEqual([]);
      expect(facts.all('operations').map(([opcodes]) => opcodes)).toEqual([operations.map(codeOf)]);
      if (failure) expect(facts.all('status').at(-1)[1]).toBe(codeOf(failure));
      else expect(facts.notes.next()).toBe(-1);
    });
  });

  it('indexes and words every form of every operation, wherever it is cut', () => {
    for (const { name, args, result } of program.operations.values()) {
      const [calls, replies] = [examplesOf(args), examplesOf(result)];
      for (let at = 0; at < Math.max(calls.length, replies.length); at++) {
        const one = {
          args: { argop: name, ...calls[at % calls.length] },
          result: { resop: name, ...replies[at % replies.length] },
        };
        const [call, reply] = bytesOf(procedure, [one]);
        for (let end = 0; end < Math.max(call.length, reply.length); end += 4) {
          for (const sides of [
            [call.subarray(0, end), reply],
            [call, reply.subarray(0, end)],
          ]) {
            index(procedure, ...sides);
            checkWording(procedure, ...sides);
          }
        }
      }
    }
  });

  it('refuses in the index pass what the schema refuses, and can word what is left', () => {
    check(1200, operationLists(program), mutations, mutations, fc.nat(), (operations, first, second, cut) => {
      const [call, reply] = bytesOf(procedure, operations);
      const [badCall, badReply] = [mutated(call, first), mutated(reply, second)];
      for (const sides of [
        [badCall, reply],
        [call, badReply],
        [badCall.subarray(0, cut % call.length), badReply.subarray(0, cut % reply.length)],
      ]) {
        index(procedure, ...sides);
        checkWording(procedure, ...sides);
      }
    });
  });

  it('shows every field within its parent, after its elder', () => {
    const checkRanges = (nodes, start, end) =>
      nodes.reduce((at, node) => {
        if (node.start < at || node.end > end || /undefined|NaN/.test(node.text))
          expect.fail(JSON.stringify(node));
        checkRanges(node.children, node.start, node.end);
        return node.end;
      }, start);
    check(200, operationLists(program), (operations) => {
      bytesOf(procedure, operations).forEach((bytes, side) => {
        const reader = Object.assign(XdrReader.over(bytes), { recorder: new FieldRecorder() });
        [procedure.args, procedure.result][side].read(reader);
        expect(checkRanges(reader.recorder.roots, 0, bytes.length)).toBe(bytes.length);
      });
    });
  });
});
