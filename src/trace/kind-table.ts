import type { Buffers } from '../net';
import {
  findProgram,
  type Procedure,
  type Program,
  programName,
  PROGRAMS,
  SECURITY_PROCEDURES,
} from '../protocols';
import { Protection, type RpcHeader } from '../rpc';
import type { XdrReader } from '../xdr';
import { rpcOutcome } from './rpc-outcomes';
import type { Kind, Outcome } from './trace';

const UNKNOWN_KIND: Kind = {
  program: -1,
  version: -1,
  procedure: -1,
  programName: '?',
  procedureName: '?',
  name: '?',
  operation: -1,
  action: 'other',
  oneWay: false,
  definition: null,
  procedureDefinition: null,
};
const UNKNOWN_OUTCOME: Outcome = { layer: 'rpc', code: -1, name: '', short: '', text: '', failed: false };
const USUAL_PROCEDURES = 32;

/** One version of one program as this capture uses it, with the ids that it has been given. */
interface Service {
  program: number;
  version: number;
  definition: Program | null;
  /** By procedure number. The security layer's own calls come under negative numbers. */
  kinds: Map<number, number>;
  /** The same for low numbers, where the look-up that every call needs is quicker. */
  usualKinds: Uint16Array;
  operationKinds: Map<number, number>;
  /** By status code, and then by the opcode that failed. */
  outcomes: Map<number, Map<number, number>>;
  /** The id of status 0, which nearly every reply has. */
  success: number;
}

/** Numbers the kinds of exchange and the outcomes that a capture holds, and keeps its programs' instances. */
export class KindTable {
  readonly kinds: Kind[] = [UNKNOWN_KIND];
  readonly outcomes: Outcome[] = [UNKNOWN_OUTCOME];
  private readonly instances = new Map<new () => object, object>();
  private readonly services = new Map<number, Map<number, Service>>();
  private readonly serviceOfKind: (Service | null)[] = [null];
  private readonly rpcOutcomes = new Map<number, number>();
  private last: Service | null = null;

  constructor(private readonly buffers: Buffers) {}

  /** `body` is at the call's arguments, and is left there. */
  kindOf(header: RpcHeader, protection: Protection, body: XdrReader): number {
    const { last } = this;
    const { procedure } = header;
    const isUsual =
      last !== null &&
      last.program === header.program &&
      last.version === header.version &&
      protection === Protection.Plain;
    const known = isUsual && procedure < USUAL_PROCEDURES ? last.usualKinds[procedure] : 0;
    return known !== 0 ? known : this.searchKind(header, protection, body);
  }

  private searchKind(header: RpcHeader, protection: Protection, body: XdrReader): number {
    const service = (this.last = this.serviceOf(header.program, header.version));
    if (service === null) return 0;
    if (service.definition === null) {
      service.definition =
        PROGRAMS.find((program) => program.recognises?.(header, body, this.instanceOf(program))) ?? null;
      if (service.definition) service.kinds.clear();
    }
    const control = SECURITY_PROCEDURES[protection];
    const key = control ? -protection : header.procedure;
    const kind =
      service.kinds.get(key) ??
      this.addKind(service, service.kinds, key, describe(service, header.procedure, control));
    if (service.definition && key >= 0 && key < USUAL_PROCEDURES) service.usualKinds[key] = kind;
    return kind;
  }

  instanceOf(program: Program | null): object | undefined {
    const Instance = program?.Instance;
    if (Instance && !this.instances.has(Instance)) this.instances.set(Instance, new Instance());
    return Instance && this.instances.get(Instance);
  }

  /** The kind of a COMPOUND that exists for `opcode`. */
  operationKind(compoundKind: number, opcode: number): number {
    const service = this.serviceOfKind[compoundKind];
    const known = service?.operationKinds.get(opcode);
    if (known !== undefined) return known;
    const operation = service?.definition?.operations?.get(opcode);
    if (!service || !operation) return compoundKind;
    const kind = {
      ...this.kinds[compoundKind],
      name: operation.name,
      action: operation.action,
      operation: opcode,
    };
    return this.addKind(service, service.operationKinds, opcode, kind) || compoundKind;
  }

  programOutcome(kind: number, code: number, failedOperation = -1): number {
    const service = this.serviceOfKind[kind];
    if (!service) return 0;
    if (code === 0 && service.success !== 0) return service.success;
    const known = service.outcomes.get(code)?.get(failedOperation);
    if (known !== undefined) return known;
    const id = this.add(
      this.outcomes,
      statusOutcome(service.definition, code, code === 0 ? -1 : failedOperation),
    );
    if (code === 0) service.success = id;
    else if (id !== 0)
      service.outcomes.set(code, (service.outcomes.get(code) ?? new Map()).set(failedOperation, id));
    return id;
  }

  rpcOutcome(replyStat: number, stat: number, authStat: number): number {
    const key = (authStat + 1) * 16 + replyStat * 8 + stat;
    let id = this.rpcOutcomes.get(key);
    if (id === undefined) {
      id = this.add(this.outcomes, rpcOutcome(replyStat, stat, authStat));
      if (id !== 0) this.rpcOutcomes.set(key, id);
    }
    return id;
  }

  private serviceOf(program: number, version: number): Service | null {
    const known = this.services.get(program)?.get(version);
    if (known) return known;
    if (this.isFull(this.kinds)) return null;
    const definition = findProgram(program, version) ?? null;
    const service = {
      program,
      version,
      definition,
      kinds: new Map(),
      usualKinds: new Uint16Array(USUAL_PROCEDURES),
      operationKinds: new Map(),
      outcomes: new Map(),
      success: 0,
    };
    this.services.set(program, (this.services.get(program) ?? new Map()).set(version, service));
    return service;
  }

  private addKind(service: Service, index: Map<number, number>, key: number, kind: Kind): number {
    const id = this.add(this.kinds, kind);
    if (id !== 0) {
      this.serviceOfKind[id] = service;
      index.set(key, id);
    }
    return id;
  }

  private add<Entry>(list: Entry[], entry: Entry): number {
    return this.isFull(list) ? 0 : list.push(entry) - 1;
  }

  private isFull(list: unknown[]): boolean {
    const { limits, warnings } = this.buffers;
    if (list.length <= limits.kinds) return false;
    warnings.add(
      `The capture holds more than ${limits.kinds} different procedures or statuses; the rest are shown as unknown.`,
    );
    return true;
  }
}

function describe(
  { program, version, definition }: Service,
  procedure: number,
  control: Procedure | undefined,
): Kind {
  const own = definition?.procedures[procedure];
  const procedureName = own?.name ?? (procedure === 0 ? 'NULL' : `PROC_${procedure}`);
  const used = control ?? own ?? null;
  return {
    program,
    version,
    procedure,
    programName: definition?.name ?? programName(program) ?? String(program),
    procedureName,
    name: control?.name ?? procedureName,
    operation: -1,
    action: used?.action ?? (procedure === 0 ? 'ping' : 'other'),
    oneWay: used?.oneWay ?? false,
    definition,
    procedureDefinition: used,
  };
}

function statusOutcome(definition: Program | null, code: number, failedOpcode: number): Outcome {
  const status = definition?.statuses.get(code) ?? {
    code,
    name: String(code),
    short: code === 0 ? 'OK' : String(code),
    text: 'Unknown status',
  };
  const failedOperation = definition?.operations?.get(failedOpcode)?.name;
  const { name, short, errno, text } = status;
  return { layer: 'program', code, name, short, errno, text, failed: short !== 'OK', failedOperation };
}
