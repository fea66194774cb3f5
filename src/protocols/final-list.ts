import { asXdrError, linkedList, type Schema } from '../xdr';

/** Marks a list that was cut, without showing among its items. */
const IS_CUT = Symbol('is cut');

/** A linked list that ends its message, so that no later field can tell whether it was cut. */
export function finalList<T>(item: Schema<T>): Schema<T[]> {
  const list = linkedList(item);
  return {
    ...list,
    read(reader) {
      try {
        return list.read(reader);
      } catch (thrown) {
        const { partial } = asXdrError(thrown);
        if (Array.isArray(partial)) Object.defineProperty(partial, IS_CUT, { value: true });
        throw thrown;
      }
    },
  };
}

/** For a table's cell: `1 export`, `2 exports`, or nothing without a reply. */
export function lengthDetail(items: unknown[] | undefined, noun: string): string {
  const length = lengthText(items);
  return items === undefined ? '' : `${length} ${noun}${length === '1' ? '' : 's'}`;
}

/** The length of a decoded `finalList` as snoop prints it: `2`, or `2+` if it was cut. */
export function lengthText(items: unknown[] | undefined): string {
  return items === undefined ? '0+' : `${items.length}${IS_CUT in items ? '+' : ''}`;
}
