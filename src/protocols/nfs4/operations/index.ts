import type { Infer } from '../../../xdr';
import { CALLBACK_OPCODES, OPCODES } from '../schema/opcodes';
import { CALLBACK_OPERATIONS } from './callbacks';
import { CONTENT_OPERATIONS } from './contents';
import type { OperationDefinition } from './definition';
import { FILE_OPERATIONS } from './files';
import { PNFS_OPERATIONS } from './pnfs';
import { SESSION_OPERATIONS } from './sessions';
import { STATE_OPERATIONS } from './state';

const DEFINITIONS = {
  ...FILE_OPERATIONS,
  ...CONTENT_OPERATIONS,
  ...STATE_OPERATIONS,
  ...SESSION_OPERATIONS,
  ...PNFS_OPERATIONS,
  ...CALLBACK_OPERATIONS,
};

export type OperationName = keyof typeof DEFINITIONS;
export type ArgsOf<Name extends OperationName> = Infer<(typeof DEFINITIONS)[Name]['args']>;
export type ResultOf<Name extends OperationName> = Infer<(typeof DEFINITIONS)[Name]['result']>;

export interface NumberedOperation extends OperationDefinition {
  readonly name: OperationName;
  readonly code: number;
}

/** The operations of a COMPOUND or of a CB_COMPOUND, by opcode. */
export type OperationSet = ReadonlyMap<number, NumberedOperation>;

function numbered(codes: Partial<Record<OperationName, number>>): OperationSet {
  const entries = Object.entries(codes) as [OperationName, number][];
  return new Map(
    entries.map(([name, code]) => [code, { name, code, ...(DEFINITIONS[name] as OperationDefinition) }]),
  );
}

export const OPERATIONS = numbered(OPCODES);
export const CALLBACKS = numbered(CALLBACK_OPCODES);

const BY_NAME = new Map<string, NumberedOperation>(
  [...OPERATIONS.values(), ...CALLBACKS.values()].map((operation) => [operation.name, operation]),
);

export function definitionOf(name: string): NumberedOperation | undefined {
  return BY_NAME.get(name);
}
