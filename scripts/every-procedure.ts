// A capture of what real ones lack: every procedure, every arm of every union, every value of every enumeration.
import fc from 'fast-check';
import { leavesOf } from '../test/protocols/leaves';
import { PLAIN_PROCEDURES, PLAIN_PROGRAMS } from '../test/protocols/programs';
import { arbitraryOf } from '../test/support/arbitrary';
import { Scenario } from '../test/support/scenario';
import type { Schema } from '../src/xdr';

const TRIES = 400;

/** A few values that between them fill every field, and use every enumerated value that `seen` lacks. */
function coveringValues(schema: Schema, seen: Set<string>): unknown[] {
  const filled = new Set<string>();
  return fc.sample(arbitraryOf(schema), { seed: 1, numRuns: TRIES, unbiased: true }).filter((value, at) => {
    const known = filled.size + seen.size;
    for (const { path, hex, isEnum } of leavesOf(schema, value)) {
      // Only a value that few others share can show that two fields have changed places.
      filled.add(`${path} ${/^0*.?$/.test(hex) ? 'small' : 'large'}`);
      if (isEnum) seen.add(`${path} ${hex}`);
    }
    return at === 0 || filled.size + seen.size > known;
  });
}

export function everyProcedure(): Uint8Array {
  const scenario = new Scenario();
  for (const program of PLAIN_PROGRAMS) {
    const conversation = scenario.connect(program, { transport: 'udp', auth: null });
    const seen = new Set<string>();
    for (const { procedure, number } of PLAIN_PROCEDURES.filter((entry) => entry.program === program)) {
      const calls = coveringValues(procedure.args, seen);
      const replies = coveringValues(procedure.result, seen);
      for (let at = 0; at < Math.max(calls.length, replies.length); at++)
        conversation.call(number, calls[at % calls.length]).reply(replies[at % replies.length]);
    }
  }
  return scenario.pcap();
}
