import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { jsonText } from '../../src/output/escape';
import { exchangesOf } from '../../src/output/exchange';
import { JsonBuffer, Literal } from '../../src/output/fast-json/json-buffer';
import { Transcoder } from '../../src/output/fast-json/transcoder';
import { nfs3 } from '../../src/protocols/nfs3';
import { PROGRAMS } from '../../src/protocols/programs';
import { viewOf, XdrError, XdrReader } from '../../src/xdr';
import { arbitraryOf } from '../support/arbitrary';
import { encode } from '../support/rpc-messages';
import { Scenario } from '../support/scenario';
import { analysisOf, exportedLines, LAB_CAPTURES, labAnalysis } from './support';

const out = new JsonBuffer();

function written(write) {
  write(out.cleared());
  return Buffer.from(out.take()).toString();
}

function outcomeOf(work) {
  try {
    return work();
  } catch (thrown) {
    if (thrown instanceof XdrError) return 'refused';
    throw thrown;
  }
}

async function expectFastEqualsPlain(analysis) {
  const fast = await exportedLines(analysis, 'ndjson');
  let row = 0;
  for await (const exchange of exchangesOf(analysis, analysis.order.rows))
    expect(fast[row++]).toBe(jsonText(exchange));
  expect(fast).toHaveLength(row);
}

describe('the fast JSON writer', () => {
  it.each(LAB_CAPTURES)('writes %s as the plain one does', async (name) => {
    await expectFastEqualsPlain(await labAnalysis(name));
  });

  it('spells numbers and text as the plain one does', () => {
    const number = fc.oneof(
      fc.nat(),
      fc.nat(2 ** 32 - 1),
      fc.double(),
      fc.nat(10).map((power) => 10 ** power),
    );
    fc.assert(
      fc.property(number, fc.string({ unit: 'binary' }), (value, text) => {
        expect(written((buffer) => buffer.number(value))).toBe(jsonText(value));
        expect(`"${written((buffer) => buffer.characters(text))}"`).toBe(jsonText(text));
        expect(written((buffer) => buffer.literal(new Literal(text)))).toBe(text);
      }),
      { seed: 1, numRuns: 1000 },
    );
  });

  it('has a plan for all of NFSv3', () => {
    for (const { args, result } of nfs3.procedures) {
      expect(Transcoder.of(args)).not.toBeNull();
      expect(Transcoder.of(result, 'status')).not.toBeNull();
    }
  });

  it('accepts, refuses, writes and summarizes any body as its schema does', () => {
    const damage = fc.option(fc.tuple(fc.nat(), fc.nat(255)), { freq: 2 });
    for (const procedure of PROGRAMS.flatMap(({ procedures }) => procedures.filter(Boolean))) {
      const sides = [
        [procedure.args, '', (value) => procedure.summarizeCall(value)],
        [procedure.result, 'status', (value) => procedure.summarizeReply(value, {})],
      ];
      for (const [schema, omitted, summarize] of sides) {
        const transcoder = Transcoder.of(schema, omitted);
        if (!transcoder) continue;
        const property = fc.property(arbitraryOf(schema), damage, (value, change) => {
          const bytes = encode(schema, value);
          if (change) bytes[change[0] % bytes.length] = change[1];
          const plain = outcomeOf(() => {
            const reader = XdrReader.over(bytes);
            const decoded = schema.read(reader);
            reader.expectEnd();
            return [jsonText({ ...decoded, [omitted]: undefined }), summarize(decoded)];
          });
          const fast = outcomeOf(() => {
            transcoder.reader.reset(bytes, viewOf(bytes), 0, bytes.length);
            let standIn;
            return [written((buffer) => (standIn = transcoder.write(buffer))), summarize(standIn)];
          });
          expect(fast).toEqual(plain);
        });
        fc.assert(property, { seed: 2, numRuns: 20 });
      }
    }
  });

  it('keeps apart exchanges that differ only in user, procedure or status', async () => {
    const scenario = new Scenario();
    const nfs = scenario.connect(nfs3);
    for (let round = 0; round < 4; round++) {
      for (const user of [nfs, nfs.as({ uid: 7 })]) {
        for (const procedure of ['GETATTR', 'FSSTAT']) {
          for (const status of [70, 13]) {
            const result = procedure === 'GETATTR' ? [0, 0, 0, status] : [0, 0, 0, status, 0, 0, 0, 0];
            user.call(procedure, { object: '01020304', fsroot: '01020304' }).reply(Uint8Array.from(result));
          }
        }
      }
    }
    await expectFastEqualsPlain(await analysisOf(scenario.pcap()));
  });
});
