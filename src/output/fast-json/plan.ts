// A schema's shape, laid out as steps that turn XDR into JSON with no value in between.
import type { Fields, Schema } from '../../xdr';
import { Literal } from './json-buffer';

export const Op = {
  End: 0,
  U32: 1,
  I32: 2,
  U64: 3,
  FixedHex: 4,
  Hex: 5,
  Name: 6,
  FileData: 7,
  /** Reads a word, and runs the plan for it. */
  Branch: 8,
  /** Looks at a union's tag, and runs the plan for it, which starts with the tag. */
  Peek: 9,
  Array: 10,
  LinkedList: 11,
  Skip: 12,
} as const;

/** Writes some fixed text, then a value. All steps are of one class, so that the loop over them sees one shape. */
export class PlanStep {
  /** A length or a maximum. */
  size = 0;
  /** By the word that was read. The first few are in an array too, which is quicker to ask. */
  cases: ReadonlyMap<number, Plan> = new Map();
  firstCases: (Plan | undefined)[] = [];
  /** For any other word, or for each item. */
  inner: Plan | undefined = undefined;
  /** If this step starts a member of the message itself, that member's position; or else -1. */
  member = -1;

  constructor(
    readonly before: Literal,
    readonly op: number,
  ) {}
}

export type Plan = readonly PlanStep[];

/** For a shape that only its own code can read. */
export class NoPlan extends Error {}

const FIRST_CASES = 32;

/** Joins the fixed text between two values into one piece, however many braces and names it spans. */
class Planner {
  private readonly steps: PlanStep[] = [];
  private pending = '';

  finish(): Plan {
    this.step(Op.End);
    return this.steps;
  }

  text(text: string): this {
    this.pending += text;
    return this;
  }

  /** `omitted` is read and not written. With `noteMembers`, the steps tell where each member starts. */
  object(fields: Fields, omitted = '', noteMembers = false): this {
    let separator = '';
    this.text('{');
    Object.entries(fields).forEach(([name, schema], position) => {
      const first = this.steps.length;
      if (name === omitted) {
        if (schema.shape.kind !== 'enum' && schema.plainSize !== 4) throw new NoPlan();
        this.step(Op.Skip);
      } else {
        this.text(`${separator}${JSON.stringify(name)}:`).value(schema);
        separator = ',';
      }
      if (noteMembers && this.steps.length > first) this.steps[first].member = position;
    });
    return this.text('}');
  }

  value({ shape }: Schema): this {
    switch (shape.kind) {
      case 'u32':
        return this.step(Op.U32);
      case 'i32':
        return this.step(Op.I32);
      case 'u64':
        return this.text('"').step(Op.U64).text('"');
      case 'fixedOpaque':
        return this.text('"').step(Op.FixedHex, { size: shape.length }).text('"');
      case 'opaque':
      case 'text':
        return this.text('"')
          .step(shape.kind === 'text' ? Op.Name : Op.Hex, { size: shape.maximum })
          .text('"');
      case 'fileData':
        return this.text('{"length":').step(Op.FileData).text('}');
      case 'bool':
        return this.branch(
          Op.Branch,
          new Map([
            [0, fixed('false')],
            [1, fixed('true')],
          ]),
        );
      case 'enum':
        return this.branch(
          Op.Branch,
          new Map([...shape.names].map(([code, name]) => [code, fixed(`"${name}"`)])),
        );
      case 'optional':
        return this.branch(
          Op.Branch,
          new Map([
            [0, fixed('null')],
            [1, planOf(shape.item)],
          ]),
        );
      case 'struct':
        return this.object(shape.fields);
      case 'union': {
        const { cases, otherwise } = armsOf(shape, (fields) => new Planner().object(fields).finish());
        return this.branch(Op.Peek, cases, otherwise);
      }
      case 'array':
        return this.text('[')
          .step(Op.Array, { size: shape.maximum, inner: planOf(shape.item) })
          .text(']');
      case 'linkedList':
        return this.text('[')
          .step(Op.LinkedList, { inner: planOf(shape.item) })
          .text(']');
      default:
        throw new NoPlan();
    }
  }

  private branch(op: number, cases: Map<number, Plan>, inner?: Plan): this {
    const firstCases = Array.from({ length: FIRST_CASES }, (_, word) => cases.get(word));
    return this.step(op, { cases, firstCases, inner });
  }

  private step(op: number, details: Partial<PlanStep> = {}): this {
    this.steps.push(Object.assign(new PlanStep(new Literal(this.pending), op), details));
    this.pending = '';
    return this;
  }
}

function fixed(text: string): Plan {
  return new Planner().text(text).finish();
}

function planOf(schema: Schema): Plan {
  return new Planner().value(schema).finish();
}

/** The plan for the members of a message, which also notes where each starts. */
export function messagePlan(fields: Fields, omitted: string): Plan {
  return new Planner().object(fields, omitted, true).finish();
}

/** Something made from each arm's fields, with the tag as the first of them, by the tag's word on the wire. */
export function armsOf<T>(
  { tag, tagSchema, arms, otherwise }: Extract<Schema['shape'], { kind: 'union' }>,
  make: (fields: Fields) => T,
): { cases: Map<number, T>; otherwise: T | undefined } {
  const { shape } = tagSchema;
  const wordOf = (key: string): number | undefined => {
    if (shape.kind === 'enum') return [...shape.names].find(([, name]) => name === key)?.[0];
    return shape.kind === 'bool' ? Number(key === 'true') : Number(key) >>> 0;
  };
  if (!['enum', 'bool', 'u32', 'i32'].includes(shape.kind)) throw new NoPlan();
  const withTag = (fields: Fields): T => make({ [tag]: tagSchema, ...fields });
  const cases = new Map(Object.entries(arms).map(([key, fields]) => [wordOf(key) ?? -1, withTag(fields)]));
  return { cases, otherwise: otherwise && withTag(otherwise) };
}
