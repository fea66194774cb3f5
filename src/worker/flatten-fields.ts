import { CREATE_MODES, STABILITIES } from '../protocols';
import { filterTerm } from '../query';
import type { FieldNode } from '../xdr';
import type { FlatTree } from './flat-tree';

/** The filter's field for a field of a message, by the name that the RFCs give it. */
const HEADER_FIELDS = new Map(
  Object.entries({ xid: 'xid', prog: 'program', vers: 'version', proc: 'proc', uid: 'uid', gid: 'gid' }),
);
const NAME_FIELDS = new Set(['name', 'objname', 'file', 'target', 'oldname', 'newname', 'filename']);
const HANDLE = /^([\da-f]{2,256}) \(FH=/;
/** Larger structures start folded, as do those that sum themselves up in a line. */
const MOST_FIELDS_UNFOLDED = 8;

/** What flattening needs to know of the exchange as a whole. */
interface Context {
  /** The operations of a COMPOUND that start unfolded. */
  mainOperations: string[];
  /** The terms for its range, stability and create mode. A field that only looks like one of these gets no term. */
  ownTerms: string[];
}

function bodyTerm(name: string, word: string, section: string): string {
  const named = (known: string): boolean => word === known || word === `${known}4`;
  const stability = STABILITIES.find(named);
  if (stability) return filterTerm(section === 'args' ? 'stable' : 'committed', stability);
  const mode = CREATE_MODES.find(named);
  return mode ? filterTerm('createmode', mode) : `${name} == ${word}`;
}

/**
 * `section` is `rpc`, `args` or `result`. A name or a handle leads to the exchanges about it, which for an
 * entry of a listing are others than this one.
 */
function termOf(
  { name, text, children }: FieldNode,
  section: string,
  depth: number,
  { ownTerms }: Context,
): string {
  if (children.length > 0) return '';
  const handle = HANDLE.exec(text);
  if (handle) return filterTerm('handle', handle[1]);
  if (NAME_FIELDS.has(name)) return text && !text.startsWith('(the message') ? filterTerm('name', text) : '';
  const word = /^\w+/.exec(text)?.[0];
  if (!word) return '';
  if (section === 'rpc') {
    const field = HEADER_FIELDS.get(name);
    return field ? filterTerm(field, word) : '';
  }
  if (name === 'status' && depth === 2) return filterTerm(name, word);
  const term = bodyTerm(name, word, section);
  return ownTerms.includes(term) ? term : '';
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
export function flattenFields(roots: FieldNode[], context: Context): FlatTree {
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
    for (const part of [node.name, valueOf(node), termOf(node, section, depth, context)]) {
      textStarts.push(textStarts[parts.push(part) - 1] + part.length);
    }
    for (const child of node.children) add(child, at, depth + 1, section || child.name);
    after[at] = parent.length;
    open[at] = Number(
      depth === 0 || (section !== 'rpc' && (depth === 1 || startsOpen(node, context.mainOperations))),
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
