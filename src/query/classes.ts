import { ACTION_CLASSES, type OperationClass } from '../protocols';
import type { Trace } from '../trace';

/** Results name a class by its position here. */
export const CLASSES: readonly OperationClass[] = [...new Set(Object.values(ACTION_CLASSES))];

/** A flat table, so that a loop over the rows touches no object. */
export function classByKind(trace: Trace): Uint8Array {
  return Uint8Array.from(trace.kinds, (kind) => CLASSES.indexOf(ACTION_CLASSES[kind.action]));
}
