import { didOrAsked } from '../../explain/files';
import type { Sentences } from '../../explain/readable';
import type { ArgsOf, OperationName, ResultOf } from '../operations';

type KeysOf<Union> = Union extends unknown ? keyof Union : never;
type ValuesAt<Union, Key> = Union extends unknown ? (Key extends keyof Union ? Union[Key] : never) : never;
type LooseObject<T> = [T] extends [never]
  ? never
  : [T] extends [(infer Item)[]]
    ? Loose<Item>[]
    : { [Key in KeysOf<T>]?: Loose<ValuesAt<T, Key>> };

/** What survived of a value, with the arms of each union merged: any field may be missing. */
export type Loose<T> = Exclude<T, object> | LooseObject<Extract<T, object>>;

export type FileAttributes = NonNullable<Loose<ResultOf<'GETATTR'>>['obj_attributes']>;

/** What the rest of the COMPOUND says about one operation. */
export interface Surroundings {
  /** The short name of its status, if it ran and that survived. */
  outcome: string | undefined;
  ok: boolean;
  /** From a GETATTR of the same file that follows it. */
  attributes: FileAttributes;
  /** Whether the saved handle is the current one. */
  sameHandles: boolean;
}

/** One operation in words. Without a reply, or if the operation did not run, `result` is empty. */
export interface OperationWording<Args = unknown, Result = unknown> {
  /** What follows the name in snoop's line and, in a successful reply, the status. */
  call?(args: Args): string;
  reply?(result: Result): string;
  detail?(args: Args, result: Result, surroundings: Surroundings): string;
  explain(args: Args, result: Result, surroundings: Surroundings): Sentences;
  /** Instead of `explain`, where the COMPOUND exists for another operation. */
  aside?(args: Args, result: Result, surroundings: Surroundings): Sentences;
}

export type Wordings = {
  [Name in OperationName]?: OperationWording<Loose<ArgsOf<Name>>, Loose<ResultOf<Name>>>;
};

/** For an operation whose explanation depends only on whether it succeeded. */
export function deed(did: string, toDo: string, what: string): OperationWording['explain'] {
  return (_args, _result, { ok }) => [didOrAsked(ok, did, toDo, what)];
}

/** For an operation that is not worth a word beside another. */
export function silent(): Sentences {
  return [];
}

/** For a table's cell: the parts that apply, with commas. */
export function parts(...all: Sentences): string {
  return all.filter(Boolean).join(', ');
}
