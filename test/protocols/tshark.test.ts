// Holds the decoder to what tshark 4.0 made of the same captures. scripts/record-tshark.ts records that.
import { describe, expect, it } from 'vitest';
import { decodeRows } from '../../src/trace/decode';
import { fromText, toHex } from '../../src/xdr';
import { traceOfFile } from '../support/traces';
import { leavesOf } from './leaves';
import { PLAIN_PROCEDURES } from './programs';
import { capturePath, EVERY_PROCEDURE, LAB_CAPTURES, recordingOf } from './recordings';
import { COMPOUND_FIELDS, PLAIN_FIELDS } from './tshark-fields';

/** Bodies that tshark cannot be asked about, by program, version, procedure and side. */
const BEYOND_TSHARK = [
  // It has no dissector for these.
  /^RPCBIND v\d (SET|UNSET|GETTIME|UADDR2TADDR|TADDR2UADDR|GETVERSADDR|GETADDRLIST|GETSTAT) /,
  /^RQUOTA v\d SET/,
  /^NLM v\d NSM_NOTIFY call/,
  // Its dissector stops with a failed assertion.
  /^MOUNT v2 PATHCONF reply/,
  // It forgets the status, and reads every field four bytes early.
  /^NFS_ACL v2 GETATTR reply/,
];

/** In these, a message that comes again or out of order may be put at either of its frames. */
const DISORDERED = ['v3-tcp-lossy'];

function patternsOf(fields) {
  return Object.fromEntries(
    Object.entries(fields).map(([name, ours]) => [name, new RegExp(`\\.(${ours})$`)]),
  );
}

const PATTERNS = patternsOf(PLAIN_FIELDS);
const COMPOUND_PATTERNS = patternsOf(COMPOUND_FIELDS);

async function messagesOf(name) {
  const trace = await traceOfFile(capturePath(name));
  const { columns, length } = trace.exchanges;
  const decoded = await decodeRows(trace, [...Array(length).keys()]);
  return decoded.flatMap((exchange, row) => {
    const kind = trace.kinds[columns.kind[row]];
    const sides = (['call', 'reply'] as const).map((side, type) => ({
      ...exchange[side],
      type,
      kind,
      title: `${kind.programName} v${kind.version} ${kind.procedureName} ${side}`,
      schema: kind.procedureDefinition?.[side === 'call' ? 'args' : 'result'],
      xid: columns.xid[row],
      frame: columns[`${side}Frame`][row],
      latency: columns.latency[row],
      resent: columns.retransmits[row] > 0,
    }));
    return sides.filter((message) => message.frame > 0);
  });
}

/** Every field of tshark's must be ours, in order and under the matching name, and we must have no other. */
function plainDifference(ours, fields) {
  const leaves = [...leavesOf(ours.schema, ours.body)].filter(
    ({ path, hex }) =>
      hex !== '' &&
      // tshark has one name for these and for every flag that says whether a value follows.
      !path.endsWith('.set_it') &&
      // It shows no empty data, and no state after STAT_FAIL.
      !(path.endsWith('.data.length') && Number(`0x${hex}`) === 0) &&
      !(path === '.state' && ours.body.res_stat === 'STAT_FAIL'),
  );
  for (const [at, field] of fields.entries()) {
    const [name, hex] = field.split('=');
    if (!PATTERNS[name]?.test(leaves[at]?.path) || leaves[at].hex !== hex)
      return `${JSON.stringify(leaves[at])}, where tshark has ${field}`;
  }
  return leaves.length > fields.length && !ours.incomplete
    ? `tshark lacks ${leaves[fields.length].path}`
    : null;
}

function valuesOf(value, path = '') {
  if (value === null || typeof value !== 'object') return [{ path, value }];
  return Object.entries(value).flatMap(([key, member]) =>
    valuesOf(member, Array.isArray(value) ? path : `${path}.${key}`),
  );
}

/** NFSv4's schemas have no shape to walk, so tshark's fields must be among ours, in order and by name. */
function compoundDifference({ body, kind: { definition } }, fields) {
  const values = valuesOf(body);
  const holds = (value, hex) => {
    const number = BigInt(`0x${hex}`);
    const named = [definition.operations, definition.statuses].map(
      (names) => names.get(Number(number))?.name,
    );
    const spellings = [hex, String(number), ...named];
    return (
      spellings.includes(String(typeof value === 'boolean' ? +value : value)) ||
      toHex(fromText(String(value))) === hex
    );
  };
  let next = 0;
  for (const field of fields) {
    const [name, hex] = field.split('=');
    const isIt = ({ path, value }, at) =>
      at >= next && COMPOUND_PATTERNS[name].test(path) && holds(value, hex);
    next = values.findIndex(isIt) + 1;
    if (next === 0) return `lacks ${field}`;
  }
  return null;
}

function difference(name, ours, theirs) {
  if (!ours) return 'is missing';
  const { kind } = ours;
  const identity = ({ program, version, procedure }) => `${program}/${version}/${procedure}`;
  // tshark gives program 0 to a reply whose call it did not see.
  if (!theirs.program) return null;
  if (identity(kind) !== identity(theirs)) return `is ${identity(kind)}, not ${identity(theirs)}`;
  if (!ours.resent && !ours.incomplete && !DISORDERED.includes(name)) {
    if (ours.frame !== theirs.frame) return `is in frame ${ours.frame}`;
    if (theirs.type === 1 && ours.latency !== theirs.latencyNs)
      return `took ${ours.latency} ns, not ${theirs.latencyNs}`;
  }
  // tshark loses its place after such an OPEN, and finds operations that are not there.
  if (ours.body?.argarray?.some(({ claim }) => claim?.claim === 'CLAIM_DELEG_CUR_FH')) return null;
  if (!theirs.fields || BEYOND_TSHARK.some((pattern) => pattern.test(ours.title))) return null;
  // The calls that set up a security context hold no field of the program's own.
  if (!ours.body || kind.procedureDefinition !== kind.definition.procedures[kind.procedure])
    return theirs.fields.length > 0 ? 'lacks its body' : null;
  return kind.definition.operations
    ? compoundDifference(ours, theirs.fields)
    : plainDifference(ours, theirs.fields);
}

describe.each([...LAB_CAPTURES, EVERY_PROCEDURE])('%s', (name) => {
  const decoding = messagesOf(name);

  it('holds every message that tshark found, with the same values', async () => {
    const byKey = new Map((await decoding).map((message) => [`${message.type} ${message.xid}`, message]));
    const recording = recordingOf(name);
    expect(recording.length).toBeGreaterThan(20);
    const faults = recording.flatMap((theirs) => {
      const ours = byKey.get(`${theirs.type} ${theirs.xid}`);
      const fault = difference(name, ours, theirs);
      return fault ? [`frame ${theirs.frame}, ${ours?.title}: ${fault}`] : [];
    });
    expect(faults.slice(0, 10)).toEqual([]);
  });

  it('has no malformed message', async () => {
    const malformed = (await decoding).filter((message) => message.malformed);
    expect(malformed.map(({ frame, title, malformed: fault }) => `${frame} ${title}: ${fault}`)).toEqual([]);
  });
});

it('has a recording of every procedure', () => {
  const recorded = new Set(
    recordingOf(EVERY_PROCEDURE).map(
      ({ program, version, procedure }) => `${program}/${version}/${procedure}`,
    ),
  );
  const lacking = PLAIN_PROCEDURES.filter(
    ({ program, number }) => !recorded.has(`${program.number}/${program.version}/${number}`),
  );
  expect(lacking.map(({ title }) => title)).toEqual([]);
});
