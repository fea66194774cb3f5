import { type Fields, MAX_LIST_LENGTH, padded, type Schema, XdrError, XdrReader } from '../../xdr';
import { Literal, type JsonBuffer } from './json-buffer';
import { armsOf, messagePlan, NoPlan, Op, type Plan, type PlanStep } from './plan';

const COMMA = new Literal(',');

function choose(step: PlanStep, word: number): Plan {
  const plan = (word < step.firstCases.length ? step.firstCases[word] : step.cases.get(word)) ?? step.inner;
  if (plan === undefined) throw new XdrError('invalid');
  return plan;
}

function peek(reader: XdrReader): number {
  const word = reader.u32();
  reader.at -= 4;
  return word;
}

function writeList(step: PlanStep, reader: XdrReader, out: JsonBuffer, starts: Int32Array): void {
  const count = step.op === Op.Array ? reader.u32() : -1;
  if (count > step.size) throw new XdrError('invalid');
  for (let item = 0; count < 0 ? reader.bool() : item < count; item++) {
    if (item >= MAX_LIST_LENGTH) throw new XdrError('limit');
    if (item > 0) out.literal(COMMA);
    run(step.inner!, reader, out, starts);
  }
}

/** One loop with a switch: a closure for each field would make every call an unpredictable one. */
function run(plan: Plan, reader: XdrReader, out: JsonBuffer, starts: Int32Array): void {
  for (let at = 0; at < plan.length; at++) {
    const step = plan[at];
    out.literal(step.before);
    if (step.member >= 0) starts[step.member] = reader.at;
    switch (step.op) {
      case Op.End:
        return;
      case Op.U32:
        out.number(reader.u32());
        break;
      case Op.U64:
        if (peek(reader) === 0) out.number(reader.view.getUint32(reader.take(8) + 4));
        else out.characters(reader.u64Text());
        break;
      case Op.Branch:
        run(choose(step, reader.u32()), reader, out, starts);
        break;
      case Op.Peek:
        run(choose(step, peek(reader)), reader, out, starts);
        break;
      default:
        runRare(step, reader, out, starts);
    }
  }
}

function runRare(step: PlanStep, reader: XdrReader, out: JsonBuffer, starts: Int32Array): void {
  if (step.op === Op.Hex || step.op === Op.Name) {
    const length = reader.opaque(step.size);
    if (step.op === Op.Hex) out.hex(reader.bytes, reader.opaqueAt, length);
    else out.name(reader.bytes, reader.opaqueAt, length);
  } else if (step.op === Op.Skip) reader.take(4);
  else if (step.op === Op.FixedHex) out.hex(reader.bytes, reader.take(padded(step.size)), step.size);
  else if (step.op === Op.FileData) out.number(reader.fileData());
  else if (step.op === Op.I32) out.number(reader.i32());
  else writeList(step, reader, out, starts);
}

/** One arm of a message's arguments or result. */
class MessageArm {
  readonly plan: Plan;
  readonly starts: Int32Array;
  /** Looks like the decoded value, but decodes a member only when it is asked for. A summary asks for few. */
  readonly value: Record<string, unknown>;

  constructor(fields: Fields, omitted: string, reader: XdrReader) {
    this.plan = messagePlan(fields, omitted);
    const starts = (this.starts = new Int32Array(Object.keys(fields).length));
    const members = Object.entries(fields).map(([name, schema], position) => {
      const get = (): unknown => {
        reader.at = starts[position];
        return schema.read(reader);
      };
      return [name, { get, enumerable: true }];
    });
    this.value = Object.create(Object.prototype, Object.fromEntries(members));
  }
}

/** Writes sound messages of one schema as JSON. */
export class Transcoder {
  /** Set this to the body before each `write`. */
  readonly reader = new XdrReader();
  private readonly cases: Map<number, MessageArm> | null = null;
  private readonly otherwise: MessageArm | undefined;

  private constructor({ shape }: Schema, omitted: string) {
    const armOf = (fields: Fields): MessageArm => new MessageArm(fields, omitted, this.reader);
    if (shape.kind === 'struct') this.otherwise = armOf(shape.fields);
    else if (shape.kind === 'union')
      ({ cases: this.cases, otherwise: this.otherwise } = armsOf(shape, armOf));
    else throw new NoPlan();
  }

  /** Null if some part of the schema has a shape of its own. The member `omitted` is not written. */
  static of(schema: Schema, omitted = ''): Transcoder | null {
    try {
      return new Transcoder(schema, omitted);
    } catch (error) {
      if (error instanceof NoPlan) return null;
      throw error;
    }
  }

  /** Returns a stand-in for the decoded value, valid until the next call. Throws an `XdrError` on any fault. */
  write(out: JsonBuffer): Record<string, unknown> {
    const { reader } = this;
    const arm = this.cases?.get(peek(reader)) ?? this.otherwise;
    if (arm === undefined) throw new XdrError('invalid');
    run(arm.plan, reader, out, arm.starts);
    reader.expectEnd();
    return arm.value;
  }
}
