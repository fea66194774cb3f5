// The encoder and the decoder share their schemas, so only another reader can say that these match the wire.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { beforeAll, describe, expect, it } from 'vitest';
import { nfs4, nfs4Callback } from '../../src/protocols/nfs4';
import { attributes } from '../../src/protocols/nfs4/schema/attributes';
import { decodeRows } from '../../src/trace/decode';
import { traceOfFile } from '../support/traces';
import { CAPTURE, RECORDING } from './recording';
import { BEYOND_TSHARK, TSHARK_WORDS } from './tshark-differences';

/** Our innermost fields, each with its value and with its range in the NFS body. */
function* leavesOf(node, value, path, base) {
  if (node.children.length === 0)
    yield { path, value, text: node.text, start: node.start - base, end: node.end - base };
  for (const child of node.children) {
    const index = /^\[(\d+)\]$/.exec(child.name)?.[1];
    yield* leavesOf(child, value[index ?? child.name], index ? path : `${path}.${child.name}`, base);
  }
}

function plain(word) {
  return word.toUpperCase().replace(/[^A-Z0-35-9]/g, '');
}

function sameWord(ours, label) {
  const theirs = /: (\w+) \(/.exec(label)?.[1];
  return theirs !== undefined && plain(ours).endsWith(plain(TSHARK_WORDS[theirs] ?? theirs));
}

/** Whether tshark's field has the same bytes as ours, and makes the same of them. */
function confirms({ path, value, text, start, end }, [name, at, length, show, label]) {
  const isLast = length > 0 && at >= start && at + length <= end && at + length > end - 4;
  if (!isLast || /opcode|operation$/.test(name) !== /\.(argop|resop)$/.test(path)) return false;
  // Masks, whose names have a test of their own, and file data.
  if (value === undefined || (typeof value === 'object' && value !== null)) return true;
  const number = /^(0x[0-9a-f]+|\d+)$/.test(show) ? BigInt(show) : undefined;
  if (value === null || typeof value === 'boolean') return number === (value ? 1n : 0n);
  if (/^[A-Z]/.test(value))
    return label.includes('(') ? sameWord(value, label) : text === `${value} (${number})`;
  if (Buffer.from(show).toString('hex') === value) return true;
  return [
    show,
    show.replaceAll(':', ''),
    number?.toString(),
    number?.toString(16).padStart(16, '0'),
  ].includes(String(value));
}

describe('every operation, attribute and status, against tshark', () => {
  const recorded = JSON.parse(gunzipSync(readFileSync(RECORDING)).toString());
  const messages = [];

  beforeAll(async () => {
    const trace = await traceOfFile(CAPTURE);
    const { callFrame, replyFrame } = trace.exchanges.columns;
    const decoded = await decodeRows(trace, [...Array(trace.exchanges.length).keys()], { fields: true });
    const add = (side, frame, { body, fields, malformed }) => {
      const items = body.argarray ?? body.resarray;
      const root = fields.at(-1);
      const name = items[0].argop ?? items[0].resop;
      const leaves = [...leavesOf(root.children.at(-1), items, `${name} ${side}`, root.start)];
      // tshark has no field for the count of an empty list. The fields after it show that it stepped over it.
      const withValues = leaves.filter(({ value }) => !(Array.isArray(value) && value.length === 0));
      const matches = withValues.map((leaf) => ({
        ...leaf,
        theirs: recorded[frame].find((field) => field[0] && confirms(leaf, field)),
      }));
      // Once tshark has lost its place, the rest of what it says is worthless.
      const lost = matches.findIndex(({ theirs }) => !theirs);
      messages.push({
        frame,
        name,
        items,
        malformed,
        confirmed: lost < 0 ? matches : matches.slice(0, lost),
        lost: matches[lost],
      });
    };
    decoded.forEach(({ call, reply }, row) => {
      add('call', callFrame[row], call);
      add('reply', replyFrame[row], reply);
    });
  });

  it('is all in the capture', () => {
    const operations = [...nfs4.operations.values(), ...nfs4Callback.operations.values()];
    const items = messages.flatMap((message) => message.items);
    expect(messages.filter(({ malformed }) => malformed)).toEqual([]);
    expect(new Set(messages.map(({ name }) => name))).toEqual(new Set(operations.map(({ name }) => name)));
    expect(new Set(items.flatMap((item) => Object.keys(item.obj_attributes ?? {})))).toEqual(
      new Set(Object.keys(attributes.fields)),
    );
    expect(new Set(items.flatMap((item) => item.status ?? []))).toEqual(
      new Set([...nfs4.statuses.values()].map(({ name }) => name)),
    );
  });

  it('has the same bytes and the same value for each field, but where tshark is known to fall short', () => {
    const lost = messages.flatMap(({ frame, lost }) =>
      lost ? { frame, field: `${lost.path}=${lost.value}` } : [],
    );
    const unexplained = lost.filter(({ field }) => !BEYOND_TSHARK.some(([pattern]) => pattern.test(field)));
    expect(unexplained.map(({ frame, field }) => `${frame}: ${field}`)).toEqual([]);
    expect(BEYOND_TSHARK.filter(([pattern]) => !lost.some(({ field }) => pattern.test(field)))).toEqual([]);
  });

  it('gives each attribute the number that tshark gives it', () => {
    const asked = messages.filter(({ items }) => items[0].attr_request?.length === 1);
    const names = asked.map(({ frame, items }) => {
      const label = recorded[frame].find(([name]) => name === 'nfs.attr')[4];
      const theirs = /: (\w+) \(/.exec(label)[1];
      return [plain(items[0].attr_request[0]), plain(TSHARK_WORDS[theirs] ?? theirs)];
    });
    expect(names.length).toBeGreaterThan(80);
    expect(names.filter(([ours, theirs]) => ours !== theirs)).toEqual([
      [plain('dirent_notif_delay'), 'UNKNOWN'],
      [plain('open_arguments'), 'UNKNOWN'],
    ]);
  });

  // Two fields of one size could change places without moving a byte. Their names beside tshark's would show it.
  it("keeps each field's name beside the same one of tshark's", async () => {
    const pairs = messages.flatMap(({ confirmed }) =>
      confirmed.map(({ path, theirs }) => `${path.split('.').at(-1)} ${theirs[0]}`),
    );
    await expect(`${[...new Set(pairs)].sort().join('\n')}\n`).toMatchFileSnapshot('field-names.txt');
  });
});
