// Fields that are one column of the exchanges, or one step from it.
import type { Finding } from '../../findings/finding';
import { CHECK_FAILED } from '../../findings/report';
import { RULES } from '../../findings/rules';
import { CREATE_MODES, STABILITIES } from '../../protocols/facts';
import { Flag } from '../../trace/layouts';
import { firstFrame } from '../../trace/rows';
import { FilterError } from '../error';
import { choiceField, type Field, numberField, unknownConstant } from '../field';
import type { Token } from '../lexer';
import { both, byFlag, everyRow, judge, type Marker, markIds } from '../masks';
import { parseDuration, parseSize, parseTime, parseWhole } from '../numbers';
import { Ranges } from '../ranges';

const SNOOP_STABILITIES = ['ASYNC', 'DSYNC', 'FSYNC'];

function inColumn(
  name: 'latency' | 'time' | 'xid' | 'offset' | 'count' | 'transferred' | 'retransmits',
): (ranges: Ranges) => Marker {
  return (ranges) =>
    ({ trace }, mask) =>
      ranges.mark(mask, trace.exchanges.columns[name]);
}

export const byXid = inColumn('xid');

function byFrame(ranges: Ranges): Marker {
  return ({ trace: { exchanges, retransmissions, repeatedReplies } }, mask) => {
    ranges.mark(mask, exchanges.columns.callFrame, 1);
    ranges.mark(mask, exchanges.columns.replyFrame, 1);
    for (const { length, columns } of [retransmissions, repeatedReplies])
      for (let at = 0; at < length; at++) if (ranges.has(columns.frame[at])) mask[columns.row[at]] = 1;
  };
}

/** Also takes an XID as it stands in an exchange's id, without `0x`. */
function parseXid(value: Token): number {
  return /^(?!\d+$)[\da-f]{1,8}$/i.test(value.text) ? parseInt(value.text, 16) : parseWhole(value);
}

function rangeField(about: string, column: 'offset' | 'count', examples: string[]): Field {
  return numberField(
    about,
    parseSize,
    (ranges) => both(byFlag(Flag.Range), inColumn(column)(ranges)),
    () => examples,
  );
}

function credentialField(about: string, member: 'uid' | 'gid'): Field {
  const select =
    (ranges: Ranges): Marker =>
    ({ trace: { credentials, exchanges } }, mask) => {
      const verdicts = judge(credentials.end, (id) => ranges.has(credentials.get(id)?.[member] ?? NaN));
      markIds(mask, exchanges.columns.credential, verdicts);
    };
  return numberField(about, parseWhole, select, function* ({ trace: { credentials } }) {
    for (let id = 1; id < credentials.end; id++) {
      const number = credentials.get(id)?.[member];
      if (number !== undefined) yield `${number}`;
    }
  });
}

/** Each of `names` also goes by its number on the wire, by NFSv4's name for it, and by snoop's. */
function enumerationField(
  about: string,
  what: string,
  column: 'stable' | 'committed' | 'createMode',
  names: readonly string[],
  snoopNames = names,
): Field {
  const choices = names.map((name, code) => [name, snoopNames[code], `${name}4`, `${code}`]);
  return choiceField(about, what, choices, (isChosen) => ({ trace }, mask) => {
    const verdicts = judge(256, (value) => value <= names.length && isChosen(value - 1));
    markIds(mask, trace.exchanges.columns[column], verdicts);
  });
}

function parseId(value: Token): { frame: number; xid: number } {
  const [, frame, xid] = /^(\d+)\.([\da-f]{8})$/i.exec(value.text) ?? [];
  if (!xid)
    throw new FilterError(`\`${value.text}\` is not an exchange's id, such as \`415.5e21e903\`.`, value);
  return { frame: Number(frame), xid: parseInt(xid, 16) };
}

const id: Field = {
  about: "An exchange's id, such as 415.5e21e903",
  relations: ['=='],
  present: everyRow,
  compile(_, values) {
    const ids = values.map(parseId);
    const xids = new Ranges(ids.map(({ xid }) => [xid, xid]));
    const wanted = new Set(ids.map(({ frame, xid }) => `${frame} ${xid}`));
    return ({ trace }, mask) => {
      const { xid } = trace.exchanges.columns;
      for (let row = 0; row < mask.length; row++)
        if (xids.has(xid[row]) && wanted.has(`${firstFrame(trace, row)} ${xid[row]}`)) mask[row] = 1;
    };
  },
};

function byFinding(holds: (finding: Finding) => boolean): Marker {
  return ({ findings }, mask) => {
    for (const { rows } of findings.filter(holds))
      for (let at = 0; at < rows.length; at++) mask[rows[at]] = 1;
  };
}

const finding: Field = {
  about: 'The evidence of a finding, by its id or its rule',
  relations: ['=='],
  present: byFinding(() => true),
  compile(_, values) {
    const rules = [...RULES.map(({ name }) => name), CHECK_FAILED];
    for (const value of values) {
      const [rule] = value.text.toLowerCase().split('.');
      const place = value.kind === 'word' ? { end: value.start + rule.length } : {};
      if (!rules.includes(rule)) throw unknownConstant({ ...value, ...place, text: rule }, 'a rule', rules);
    }
    const wanted = new Set(values.map(({ text }) => text.toLowerCase()));
    return byFinding((found) => wanted.has(found.rule) || wanted.has(found.id.toLowerCase()));
  },
  seen: ({ findings }) => {
    const withEvidence = findings.filter(({ rows }) => rows.length > 0);
    return [...withEvidence.map(({ rule }) => rule), ...withEvidence.map((found) => found.id)];
  },
};

export const NUMBER_FIELDS: Record<string, Field> = {
  latency: numberField('From the call to its reply', parseDuration, inColumn('latency'), () => [
    '1ms',
    '10ms',
    '100ms',
    '1s',
  ]),
  time: numberField('Since the first packet, or a date and time in UTC', parseTime, inColumn('time'), () => [
    '1s',
    '10s',
  ]),
  frame: numberField('The frame of the call, a retransmission or the reply', parseWhole, byFrame),
  xid: numberField('The RPC transaction ID', parseXid, byXid),
  id,
  retransmits: numberField('How often the call was sent again', parseWhole, inColumn('retransmits')),
  uid: credentialField("The caller's user ID", 'uid'),
  gid: credentialField("The caller's primary group ID", 'gid'),
  offset: rangeField('Where in the file', 'offset', ['0', '1M', '1G']),
  count: rangeField('How many bytes were asked for', 'count', ['4k', '32k', '1M']),
  transferred: numberField('How many bytes were read or written', parseSize, (ranges) =>
    both(byFlag(Flag.Transferred), inColumn('transferred')(ranges)),
  ),
  stable: enumerationField(
    'The stability that a WRITE asked for',
    'a stability',
    'stable',
    STABILITIES,
    SNOOP_STABILITIES,
  ),
  committed: enumerationField(
    'The stability that a WRITE got',
    'a stability',
    'committed',
    STABILITIES,
    SNOOP_STABILITIES,
  ),
  createmode: enumerationField('How a file was to be created', 'a create mode', 'createMode', CREATE_MODES),
  finding,
};
