import { PairMap } from '../../base/pair-map';
import type { NameId } from '../../protocols/facts';
import { Table } from '../../trace/table';
import type { Names } from '../../trace/trace';
import type { PathId } from './paths';

const PATHS = { parent: Uint32Array, part: Uint32Array, depth: Uint32Array } as const;
/** Characters of directories' paths to keep ready. */
const MOST_KEPT_TEXT = 1 << 24;

/** Paths as a tree of parts, so that each costs a few words whatever its length, and text is made on demand. */
export class PathTable {
  private readonly table = new Table(PATHS, { factor: 16 });
  private readonly ids: PairMap;
  /** Parts that no message holds as a name: `<FH=01C4>`, or a piece of an export's path. */
  private readonly ownParts: string[] = [];
  private readonly ownPartIds = new Map<string, number>();
  private readonly firstOwnPart: number;
  private readonly exports = new Map<NameId, PathId>();
  private readonly prefixes = new Map<PathId, string>();
  private keptText = 0;

  constructor(private readonly names: Names) {
    this.firstOwnPart = names.end;
    this.ids = new PairMap(names.end);
    this.table.append();
  }

  get end(): number {
    return this.table.length;
  }

  child(parent: PathId, part: NameId): PathId {
    let path = this.ids.get(parent, part);
    if (path === 0) {
      path = this.table.append();
      const { columns } = this.table;
      columns.parent[path] = parent;
      columns.part[path] = part;
      columns.depth[path] = columns.depth[parent] + 1;
      this.ids.set(parent, part, path);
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
      const text = this.names.text(name);
      path = text === '' || text.startsWith('/') ? this.top('/') : 0;
      for (const part of text.split('/')) {
        if (part !== '' && part !== '.') path = this.child(path, this.names.find(part) || this.ownPart(part));
      }
      this.exports.set(name, path);
    }
    return path;
  }

  parent(path: PathId): PathId {
    return this.table.columns.parent[path];
  }

  part(path: PathId): number {
    return this.table.columns.part[path];
  }

  depth(path: PathId): number {
    return this.table.columns.depth[path];
  }

  lastName(path: PathId): NameId {
    const part = this.part(path);
    return part < this.firstOwnPart ? part : 0;
  }

  lastPart(path: PathId): string {
    if (path === 0) return '';
    const part = this.part(path);
    return part < this.firstOwnPart ? this.names.text(part) : this.ownParts[part - this.firstOwnPart];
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
