/**
 * The field trees of an exchange as columns, in the order in which they are read, with a root for each message.
 * A long listing has hundreds of thousands of fields: as objects they would freeze the page while they were copied to it.
 */
export interface FlatTree {
  length: number;
  /** -1 for a root. */
  parent: Int32Array;
  /** The first field that is not this one or inside it. */
  after: Uint32Array;
  /** The range in its message's bytes. */
  start: Uint32Array;
  end: Uint32Array;
  /** Whether it starts unfolded. */
  open: Uint8Array;
  /** Each field's parts, end to end, and where each starts. */
  text: string;
  textStarts: Uint32Array;
}

export const FIELD_PARTS = ['name', 'value', 'term'] as const;

export function treeText(table: FlatTree, field: number, part: (typeof FIELD_PARTS)[number]): string {
  const at = field * FIELD_PARTS.length + FIELD_PARTS.indexOf(part);
  return table.text.slice(table.textStarts[at], table.textStarts[at + 1]);
}

export function hasChildren(table: FlatTree, field: number): boolean {
  return table.after[field] > field + 1;
}

/** The field and those that it is inside, the root first. */
export function lineage(table: FlatTree, field: number): number[] {
  const fields: number[] = [];
  for (let at = field; at >= 0; at = table.parent[at]) fields.unshift(at);
  return fields;
}

/** The innermost field under `root` that holds a byte. */
export function fieldAtByte(table: FlatTree, root: number, byte: number): number {
  let found = root;
  for (let at = root + 1; at < table.after[found];) {
    if (table.start[at] <= byte && byte < table.end[at]) found = at++;
    else at = table.after[at];
  }
  return found;
}
