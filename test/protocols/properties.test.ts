import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { asXdrError, FieldRecorder, XdrReader } from '../../src/xdr';
import { arbitraryOf } from '../support/arbitrary';
import { encode } from '../support/rpc-messages';
import { extractorsOf } from './extractors';
import { factLog } from './fact-log';
import { PLAIN_PROCEDURES } from './programs';

const SEED = 1813;
const LEAKS = /undefined|NaN|\bnull\b|\[object |Invalid Date/;

/** A valid body with a few of its words overwritten, and then perhaps cut. */
function damaged(schema) {
  const word = fc.oneof(fc.nat(9), fc.constantFrom(64, 65, 10008, 2 ** 31, 2 ** 32 - 1));
  return fc
    .tuple(
      arbitraryOf(schema),
      fc.array(fc.tuple(fc.nat(), word), { maxLength: 2 }),
      fc.option(fc.nat(), { freq: 2 }),
    )
    .map(([value, changes, cut]) => {
      const bytes = Buffer.from(encode(schema, value));
      if (bytes.length > 0) for (const [at, to] of changes) bytes.writeUInt32BE(to, (at * 4) % bytes.length);
      return bytes.subarray(0, cut === null ? undefined : cut % (bytes.length + 1));
    });
}

/** Where reading ends, or with which fault; and where it saw file data. */
function endOf(bytes, read) {
  const reader = XdrReader.over(bytes);
  try {
    read(reader);
    return `at ${reader.at}, data at ${reader.dataAt}`;
  } catch (thrown) {
    return `${asXdrError(thrown).fault}, data at ${reader.dataAt}`;
  }
}

function cutsOf(bytes) {
  return Array.from({ length: bytes.length / 4 + 1 }, (_, words) => bytes.subarray(0, words * 4));
}

/** What survives of a body, and the text of every field in its tree. */
function decode(schema, bytes) {
  const reader = XdrReader.over(bytes);
  const recorder = (reader.recorder = new FieldRecorder());
  const texts = (nodes) => nodes.flatMap((node) => [node.text, ...texts(node.children)]);
  let value;
  try {
    value = recorder.record(reader, 'body', schema);
  } catch (thrown) {
    value = asXdrError(thrown).partial ?? {};
  }
  return { value, texts: texts(recorder.roots) };
}

function check(runs, arbitraries, predicate) {
  fc.assert(fc.property(...arbitraries, predicate), { seed: SEED, numRuns: runs, unbiased: true });
}

describe.each(PLAIN_PROCEDURES)('$title', ({ program, procedure }) => {
  const { args, result } = procedure;
  const hasOwnExtractors = program.name.startsWith('NFS') && program.version === 3;

  it('reads back what it writes', () => {
    for (const schema of [args, result]) {
      check(15, [arbitraryOf(schema)], (value) => {
        const reader = XdrReader.over(encode(schema, value));
        expect(schema.read(reader)).toEqual(value);
        expect(reader.remaining).toBe(0);
      });
    }
  });

  it('indexes exactly the bodies that its schemas accept', () => {
    const agree = (call, reply) => {
      const extractors = extractorsOf(program, procedure, factLog().facts);
      const indexed = [endOf(call, extractors.call), endOf(reply, extractors.reply)];
      expect(indexed).toEqual([endOf(call, args.read), endOf(reply, result.read)]);
    };
    check(hasOwnExtractors ? 300 : 15, [damaged(args), damaged(result)], agree);
    check(hasOwnExtractors ? 8 : 2, [arbitraryOf(args), arbitraryOf(result)], (call, reply) => {
      const [callBytes, replyBytes] = [encode(args, call), encode(result, reply)];
      for (const cut of cutsOf(callBytes)) agree(cut, replyBytes);
      for (const cut of cutsOf(replyBytes)) agree(callBytes, cut);
    });
  });

  it('words whatever survives of a message', () => {
    const speak = (callBytes, replyBytes) => {
      const call = decode(args, callBytes);
      const reply = replyBytes && decode(result, replyBytes);
      const texts = [
        procedure.summarizeCall(call.value),
        procedure.detail(call.value, reply && reply.value),
        ...procedure.explain(call.value, reply && reply.value),
        ...call.texts,
        ...(reply ? [procedure.summarizeReply(reply.value, call.value), ...reply.texts] : []),
      ];
      expect(texts.filter((text) => typeof text !== 'string' || LEAKS.test(text))).toEqual([]);
    };
    check(15, [damaged(args), fc.option(damaged(result))], speak);
    check(3, [arbitraryOf(args), arbitraryOf(result)], (call, reply) => {
      const [callBytes, replyBytes] = [encode(args, call), encode(result, reply)];
      for (const cut of cutsOf(callBytes)) speak(cut, replyBytes);
      for (const cut of cutsOf(replyBytes)) speak(callBytes, cut);
      for (const answer of [reply, null]) expect(procedure.explain(call, answer).length).toBeGreaterThan(0);
    });
  });
});
