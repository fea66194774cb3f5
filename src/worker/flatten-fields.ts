import { CREATE_MODES, STABILITIES } from '../protocols/facts';
import { filterTerm } from '../query/terms';
import type { FieldNode } from '../xdr';
import type { FieldTable } from './field-table';

/** The filter's field for a field of a message, by the name that the RFCs give it. */
const NUMBER_FIELDS = new Map(Object.entries({ xid: 'xid', prog: 'program', vers: 'version', proc: 'proc' }));
const CALLER_FIELDS = new Set(['uid', 'gid']);
const RANGE_FIELDS = new Set(['offset', 'count']);
const NAME_FIELDS = new Set(['name', 'objname', 'file', 'target', 'oldname', 'newname', 'filename']);
const HANDLE = /^([\da-f]{2,256}) \(FH=/;
/** Larger structures start folded, as do those that sum themselves up in a line. */
const MOST_FIELDS_UNFOLDED = 8;

/** `section` is `rpc`, `args` or `result`. */
function termOf({ name, text, children }: FieldNode, section: string): string {
  if (children.length > 0) return '';
  const handle = HANDLE.exec(text);
  if (handle) return filterTerm('handle', handle[1]);
  if (NAME_FIELDS.has(name)) return text && !text.startsWith('(the message') ? filterTerm('name', text) : '';
  const word = /^\w+/.exec(text)?.[0];
  if (!word) return '';
  if (section === 'rpc') {
    const field = NUMBER_FIELDS.get(name) ?? (CALLER_FIELDS.has(name) ? name : undefined);
    return field ? filterTerm(field, word) : '';
  }
  if (name === 'status' || (section === 'args' && RANGE_FIELDS.has(name))) return filterTerm(name, word);
  const stability = STABILITIES.find((known) => word === known || word === `${known}4`);
  if (stability) return filterTerm(section === 'args' ? 'stable' : 'committed', stability);
  const mode = CREATE_MODES.find((known) => word === known || word === `${known}4`);
  return mode ? filterTerm('createmode', mode) : '';
}

/** A structure without words of its own is known by the name or the XID in it. */
function valueOf({ text, start, end, children }: FieldNode): string {
  if (text) return text;
  if (start === end) return 'void';
  const label = children.find(
    (child) => child.name === 'xid' || (NAME_FIELDS.has(child.name) && !HANDLE.test(child.text)),
  );
  return label?.text ?? '';
}

/** Of a COMPOUND's operations only those that matter start unfolded, and of a listing's entries none. */
function startsOpen({ name, text, children }: FieldNode, mainOperations: string[]): boolean {
  if (name.startsWith('['))
    return /op$/.test(children[0]?.name) && mainOperations.includes(children[0].text.split(' ')[0]);
  return children[0]?.name === '[0]' || (children.length <= MOST_FIELDS_UNFOLDED && text === '');
}

/** Each root is a message, and its children are the sections. The depth is that of our schemas, so recursion is safe. */
export function flattenFields(roots: FieldNode[], mainOperations: string[]): FieldTable {
  const parent: number[] = [];
  const after: number[] = [];
  const start: number[] = [];
  const end: number[] = [];
  const open: number[] = [];
  const parts: string[] = [];
  const textStarts = [0];

  function add(node: FieldNode, parentAt: number, depth: number, section: string): void {
    const at = parent.push(parentAt) - 1;
    start.push(node.start);
    end.push(node.end);
    after.push(0);
    open.push(0);
    for (const part of [node.name, valueOf(node), termOf(node, section)]) {
      textStarts.push(textStarts[parts.push(part) - 1] + part.length);
    }
    for (const child of node.children) add(child, at, depth + 1, section || child.name);
    after[at] = parent.length;
    open[at] = Number(
      depth === 0 || (section !== 'rpc' && (depth === 1 || startsOpen(node, mainOperations))),
    );
  }
  for (const root of roots) add(root, -1, 0, '');

  return {
    length: parent.length,
    parent: Int32Array.from(parent),
    after: Uint32Array.from(after),
    start: Uint32Array.from(start),
    end: Uint32Array.from(end),
    open: Uint8Array.from(open),
    text: parts.join(''),
    textStarts: Uint32Array.from(textStarts),
  };
}
