import { type Fields, type InferFields, type Schema, struct, union } from '../../../xdr';
import type { Action } from '../../program';
import { nfsstat4 } from '../schema/types';
import type { StatusName } from '../statuses';

export interface OperationDefinition<Args extends object = object, Result extends object = object> {
  readonly action: Action;
  readonly args: Schema<Args>;
  /** Starts with `status`, whatever prefix the RFC gives it, and has the fields of its arm beside that. */
  readonly result: Schema<Result>;
}

export type Definitions = Readonly<Record<string, OperationDefinition>>;

type Failures = Partial<Record<StatusName, Fields>>;
type AllOf<Union> = (Union extends unknown ? (member: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;
type StatusAndArm<Ok, Failed> = { status: StatusName } & Partial<
  InferFields<Ok> & AllOf<{ [Name in keyof Failed]: InferFields<Failed[Name]> }[keyof Failed]>
>;

/** The usual result: `ok` on success, and nothing but the status on any failure that `failures` leaves out. */
export function outcome<Ok extends Fields, Failed extends Failures = Record<never, never>>(
  ok: Ok,
  failures?: Failed,
): Schema<StatusAndArm<Ok, Failed>> {
  return union('status', nfsstat4, { NFS4_OK: ok, ...failures } as Record<string, Fields>, {}) as Schema<
    StatusAndArm<Ok, Failed>
  >;
}

export function operation<
  Args extends Fields,
  Ok extends Fields,
  Failed extends Failures = Record<never, never>,
>(
  action: Action,
  args: Args,
  ok: Ok,
  failures?: Failed,
): OperationDefinition<InferFields<Args>, StatusAndArm<Ok, Failed>> {
  return { action, args: struct(args), result: outcome(ok, failures) };
}
