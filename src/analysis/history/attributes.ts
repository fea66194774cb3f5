import type { HandleId } from '../../protocols/facts';
import { UNKNOWN_MODE, UNKNOWN_NUMBER } from '../../trace/layouts';
import type { Trace } from '../../trace/trace';

/** Each attribute with the value that means "not known". */
const UNKNOWN = {
  type: 0,
  size: NaN,
  mode: UNKNOWN_MODE,
  uid: UNKNOWN_NUMBER,
  gid: UNKNOWN_NUMBER,
  links: UNKNOWN_NUMBER,
  fileid: NaN,
  mtime: NaN,
  ctime: NaN,
} as const;

export interface AttributeChange {
  attribute: keyof typeof UNKNOWN;
  /** Null when it is first seen. Times are seconds since 1970. */
  from: number | null;
  to: number;
}

export function attributeEntriesOf(trace: Trace, handle: HandleId): Uint32Array {
  const { previous } = trace.attributeChanges.columns;
  const entries = [];
  for (let entry = trace.handles.lastAttributes(handle); entry >= 0; entry = previous[entry] - 1) {
    entries.push(entry);
  }
  return Uint32Array.from(entries).reverse();
}

/** How an entry of `Trace.attributeChanges` differs from the one before it. */
export function changesAt(trace: Trace, entry: number): AttributeChange[] {
  const { columns } = trace.attributeChanges;
  const before = columns.previous[entry] - 1;
  return (Object.keys(UNKNOWN) as AttributeChange['attribute'][]).flatMap((attribute) => {
    const valueAt = (at: number) =>
      at < 0 || Object.is(columns[attribute][at], UNKNOWN[attribute]) ? null : columns[attribute][at];
    const [from, to] = [valueAt(before), valueAt(entry)];
    return to === null || to === from ? [] : [{ attribute, from, to }];
  });
}
