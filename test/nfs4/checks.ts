import fc from 'fast-check';
import { expect } from 'vitest';
import { nfs4 } from '../../src/protocols/nfs4';
import { extractorsOf } from '../protocols/extractors';
import { compound } from '../support/nfs4';
import { encode } from '../support/rpc-messages';
import { faultOf, heardFacts, survivorOf } from './heard-facts';

export function check(runs, ...property) {
  fc.assert(fc.property(...property), { seed: 7530, numRuns: runs });
}

export function bytesOf(procedure, operations) {
  const { args, result } = compound(operations);
  return [encode(procedure.args, args), encode(procedure.result, result)];
}

/** Runs the index pass, and checks that it ends as the schemas do. */
export function index(procedure, call, reply) {
  const facts = heardFacts();
  const extractors = extractorsOf(nfs4, procedure, facts);
  for (const [schema, extractor, bytes] of [
    [procedure.args, extractors.call, call],
    [procedure.result, extractors.reply, reply],
  ]) {
    const expected = faultOf(schema.read, bytes);
    const got = [faultOf(schema.skip, bytes), faultOf(extractor, bytes)];
    if (got.some((fault) => fault !== expected)) expect(got).toEqual([expected, expected]);
  }
  return facts;
}

export function checkWording(procedure, call, reply) {
  const [args, result] = [survivorOf(procedure.args, call), survivorOf(procedure.result, reply)];
  const words = [
    procedure.summarizeCall(args),
    procedure.summarizeReply(result, args),
    ...[result, null].flatMap((answer) => [
      procedure.detail(args, answer),
      ...procedure.explain(args, answer),
    ]),
  ].join('\n');
  if (/undefined|NaN|\[object|null|false/.test(words)) expect.fail(words);
}
