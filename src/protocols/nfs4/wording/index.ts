import { ATTRIBUTE_WORDINGS } from './attributes';
import { CALLBACK_WORDINGS } from './callbacks';
import { CONTENT_WORDINGS } from './contents';
import { LOCK_WORDINGS } from './locks';
import { NAME_WORDINGS } from './names';
import { PNFS_WORDINGS } from './pnfs';
import { SESSION_WORDINGS } from './sessions';
import { STATE_WORDINGS } from './state';
import type { OperationWording } from './wording';

const WORDINGS = new Map<string, OperationWording>(
  Object.entries({
    ...NAME_WORDINGS,
    ...ATTRIBUTE_WORDINGS,
    ...CONTENT_WORDINGS,
    ...STATE_WORDINGS,
    ...LOCK_WORDINGS,
    ...SESSION_WORDINGS,
    ...PNFS_WORDINGS,
    ...CALLBACK_WORDINGS,
  }),
);

/** Undefined for an operation that is not known. */
export function wordingOf(name: string): OperationWording | undefined {
  return WORDINGS.get(name);
}
