import { PairMap } from '../../base';
import type { NameId } from '../../protocols';
import { type Names, Table } from '../../trace';

/** An interned path; 0 is none. Equal ids are equal text. */
export type PathId = number;

const PATHS = { parent: Uint32Array, part: Uint32Array, depth: Uint32Array } as const;
/** Characters of directories' paths to keep ready. */
const MOST_KEPT_TEXT = 1 << 24;

/** Paths as a tree of parts, so that each costs a few words whatever its length, and text is made on demand. */
export class PathTable {
  private readonly table = new Table(PATHS, { factor: 16 });
  private readonly children: PairMap;
  /** Parts that no message holds as a name: `<FH=01C4>`, or a piece of an export's path. */
  private readonly ownParts: string[] = [];
  private readonly ownPartIds = new Map<string, number>();
  private readonly firstOwnPart: number;
  private readonly exports = new Map<NameId, PathId>();
  private readonly prefixes = new Map<PathId, string>();
  private keptText = 0;

  constructor(private readonly nameTable: Names) {
    this.firstOwnPart = nameTable.end;
    this.children = new PairMap(nameTable.end);
    this.table.append();
  }

  /** Ids run from 1 up to, but not including, `end`. Asking for a path can add one. */
  get end(): number {
    return this.table.length;
  }

  child(parent: PathId, part: NameId): PathId {
    let path = this.children.get(parent, part);
    if (path === 0) {
      path = this.table.append();
      const { columns } = this.table;
      columns.parent[path] = parent;
      columns.part[path] = part;
      columns.depth[path] = columns.depth[parent] + 1;
      this.children.set(parent, part, path);
    }
    return path;
  }

  /** A path that starts with this label. */
  top(label: string): PathId {
    return this.child(0, this.ownPart(label));
  }

  /** A path as MOUNT spells it. It is taken apart so that it meets the same path found by look-ups. */
  ofExport(name: NameId): PathId {
    let path = this.exports.get(name);
    if (path === undefined) {
      const text = this.nameTable.text(name);
      path = text === '' || text.startsWith('/') ? this.top('/') : 0;
      for (const part of text.split('/')) {
        if (part !== '' && part !== '.')
          path = this.child(path, this.nameTable.find(part) || this.ownPart(part));
      }
      this.exports.set(name, path);
    }
    return path;
  }

  /** The path without its last part, which always has a lower id; 0 at the top. */
  parent(path: PathId): PathId {
    return this.table.columns.parent[path];
  }

  part(path: PathId): number {
    return this.table.columns.part[path];
  }

  depth(path: PathId): number {
    return this.table.columns.depth[path];
  }

  /** The last part as a name, or 0 if no message holds it. */
  lastName(path: PathId): NameId {
    const part = this.part(path);
    return part < this.firstOwnPart ? part : 0;
  }

  /** The last part: a name, `/` or `<FH=01C4>`. */
  lastPart(path: PathId): string {
    if (path === 0) return '';
    const part = this.part(path);
    return part < this.firstOwnPart ? this.nameTable.text(part) : this.ownParts[part - this.firstOwnPart];
  }

  text(path: PathId): string {
    return this.prefix(this.parent(path)) + this.lastPart(path);
  }

  /** A directory's path with its closing slash. Directories are few and asked for often, so they are kept. */
  prefix(directory: PathId): string {
    if (directory === 0) return '';
    let text = this.prefixes.get(directory);
    if (text === undefined) {
      const parts = [''];
      for (let path = directory; path > 0; path = this.parent(path)) parts.push(this.lastPart(path));
      if (parts.at(-1) === '/') parts[parts.length - 1] = '';
      text = parts.reverse().join('/');
      this.keptText += text.length;
      if (this.keptText > MOST_KEPT_TEXT) {
        this.prefixes.clear();
        this.keptText = 0;
      }
      this.prefixes.set(directory, text);
    }
    return text;
  }

  private ownPart(text: string): number {
    let part = this.ownPartIds.get(text);
    if (part === undefined) {
      part = this.firstOwnPart + this.ownParts.push(text) - 1;
      this.ownPartIds.set(text, part);
    }
    return part;
  }
}
