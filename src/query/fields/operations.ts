// What was called: the program, the procedure and a COMPOUND's operations.
import { ACTION_CLASSES } from '../../protocols/program';
import { NFS_PROGRAM, PROGRAM_NAMES } from '../../protocols/program-names';
import { PROGRAMS } from '../../protocols/programs';
import { SECURITY_PROCEDURES } from '../../protocols/security';
import type { Kind } from '../../trace/trace';
import { FilterError } from '../error';
import {
  choiceField,
  compileRanges,
  foldedTest,
  numberField,
  ORDERED,
  unknownConstant,
  within,
  type Field,
  type Relation,
} from '../field';
import type { Token } from '../lexer';
import { byKind, judge, type Marker } from '../masks';
import { parseWhole } from '../numbers';

const CLASSES = [...new Set(Object.values(ACTION_CLASSES))];

export function isNfs(version?: number): Marker {
  return byKind(
    (kind) => kind.program === NFS_PROGRAM && (version === undefined || kind.version === version),
  );
}

/** A field whose values have both a name and a number. */
function namedNumberField(
  about: string,
  what: string,
  validNames: () => string[],
  select: (holds: (names: string[], number: number) => boolean) => Marker,
  seen: Field['seen'],
): Field {
  const compile = (relation: Relation, values: Token[]): Marker => {
    const isNumber = (value: Token): boolean =>
      relation === '==' ? /^\d[\da-fx.]*$/i.test(value.text) : ORDERED.includes(relation);
    const rangesIn = compileRanges(relation, values.filter(isNumber), parseWhole);
    const words = values.filter((value) => !isNumber(value));
    if (relation === '==') {
      const valid = validNames();
      const stranger = words.find(
        (word) => !/^PROC_\d+$/i.test(word.text) && !valid.some(foldedTest('==', [word])),
      );
      if (stranger) throw unknownConstant(stranger, what, valid);
    }
    const isNamed = words.length > 0 ? foldedTest(relation, words) : () => false;
    return (analysis, mask) => {
      const ranges = rangesIn(analysis.trace);
      select((names, number) => names.some(isNamed) || ranges.has(number))(analysis, mask);
    };
  };
  return {
    about,
    relations: [...ORDERED, 'contains', 'matches'],
    present: select(() => true),
    compile,
    seen,
  };
}

function operationNames(): string[] {
  return PROGRAMS.flatMap((program) => [...(program.operations?.values() ?? [])].map(({ name }) => name));
}

/** Each as the RFC has it, and as snoop prints it, with the version after it. */
function procedureNames(): string[] {
  const plain = PROGRAMS.flatMap(({ procedures, operations, version }) =>
    [...procedures, ...(operations?.values() ?? [])].flatMap((called) =>
      called ? [{ name: called.name, version }] : [],
    ),
  );
  const controls = Object.values(SECURITY_PROCEDURES).flatMap((control) => control ?? []);
  return [
    ...[...plain, ...controls].map(({ name }) => name),
    ...plain.map(({ name, version }) => name + version),
  ];
}

function namesOf(kind: Kind): string[] {
  const names = kind.operation < 0 ? [kind.name] : [kind.name, kind.procedureName];
  return names.flatMap((name) => [name, name + kind.version]);
}

function byOperation(holds: (names: string[], opcode: number) => boolean): Marker {
  return ({ trace }, mask) => {
    const { operations, kind } = trace.exchanges.columns;
    // A list of opcodes means one thing to a server and another to a client that is called back.
    for (const table of new Set(trace.kinds.map(({ definition }) => definition?.operations))) {
      if (!table) continue;
      const speaks = judge(trace.kinds.length, (id) => trace.kinds[id].definition?.operations === table);
      const isWanted = (opcode: number): boolean => holds([table.get(opcode)?.name ?? ''], opcode);
      let end = 0;
      for (let row = 0; row < mask.length; row++) if (operations[row] >= end) end = operations[row] + 1;
      const verdicts = judge(end, (id) => trace.operationsOf(id).some(isWanted));
      for (let row = 0; row < mask.length; row++) mask[row] |= speaks[kind[row]] & verdicts[operations[row]];
    }
  };
}

const proc = namedNumberField(
  'The procedure, or the operation that a COMPOUND exists for',
  'a procedure',
  procedureNames,
  (holds) => byKind((kind) => holds(namesOf(kind), kind.procedure)),
  ({ trace }) => trace.kinds.slice(1).map(({ name }) => name),
);

const op = namedNumberField(
  'Any operation of a COMPOUND',
  'an NFSv4 operation',
  operationNames,
  byOperation,
  function* ({ trace }) {
    const { operations, kind } = trace.exchanges.columns;
    const visited = new Set([0]);
    for (let row = 0; row < trace.exchanges.length; row++) {
      if (operations[row] === 0 || visited.has(operations[row])) continue;
      visited.add(operations[row]);
      const table = trace.kinds[kind[row]].definition?.operations;
      for (const opcode of trace.operationsOf(operations[row])) yield table?.get(opcode)?.name ?? `${opcode}`;
    }
  },
);

const program = namedNumberField(
  'The RPC program',
  'an RPC program',
  () => [...PROGRAMS.map(({ name }) => name), ...PROGRAM_NAMES.values()],
  (holds) => byKind((kind) => holds([kind.programName, PROGRAM_NAMES.get(kind.program) ?? ''], kind.program)),
  ({ trace }) => trace.kinds.slice(1).map((kind) => kind.programName),
);

function parseVersion(value: Token): number {
  if (/^4\.\d$/.test(value.text))
    throw new FilterError(
      'This is the RPC version; `op == SEQUENCE` tells 4.1 and 4.2 from 4.0.',
      value,
      '4',
    );
  return parseWhole({ ...value, text: value.text.replace(/^(nfs)?v(?=\d)/i, '') });
}

export const OPERATION_FIELDS: Record<string, Field> = {
  proc,
  op,
  program,
  version: numberField(
    "The program's version",
    parseVersion,
    (ranges) => byKind((kind) => ranges.has(kind.version)),
    ({ trace }) => trace.kinds.slice(1).map((kind) => `${kind.version}`),
  ),
  class: choiceField(
    'The class of operation, which gives it its colour',
    'a class of operation',
    CLASSES.map((name) => [name]),
    (isChosen) => byKind((kind) => isChosen(CLASSES.indexOf(ACTION_CLASSES[kind.action]))),
  ),
};

export const WIRESHARK_OPERATION_FIELDS: Record<string, Field> = {
  'nfs.procedure_v2': within(isNfs(2), proc),
  'nfs.procedure_v3': within(isNfs(3), proc),
  'nfs.procedure_v4': within(isNfs(4), proc),
  'nfs.opcode': within(isNfs(4), op),
};
