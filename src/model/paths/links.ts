import { PairMap } from '../../base';
import type { NameId } from '../../protocols';
import { type RowOrder, Table } from '../../trace';

/** A real handle or, from `Links.firstPlaceholder` on, a file whose handle has not been seen. */
export type FileId = number;
/** One stretch of time in which a name in a directory meant one file. 0 is none. */
export type LinkId = number;

export const Began = { Seen: 0, Created: 1, Linked: 2, Renamed: 3 } as const;
export const Ended = { Not: 0, Vanished: 1, Removed: 2, Replaced: 3, Renamed: 4, Duplicate: 5 } as const;

/** Later than any position. */
export const NEVER = 0x7fffffff;

const LINKS = {
  directory: Uint32Array,
  name: Uint32Array,
  /** May be a placeholder that has since been identified: see `Links.fileOf`. */
  file: Uint32Array,
  began: Uint8Array,
  startRow: Uint32Array,
  ended: Uint8Array,
  endRow: Uint32Array,
  /** The other links of the same name in the same directory. */
  earlier: Uint32Array,
  later: Uint32Array,
  /** The rest of the lists that start in FILES. */
  nextOfFile: Uint32Array,
  nextInDirectory: Uint32Array,
} as const;

const FILES = {
  /** What a placeholder turned out to be. */
  sameAs: Uint32Array,
  /** Lists, newest first, that hold at least the links that have not ended. */
  ownLinks: Uint32Array,
  childLinks: Uint32Array,
} as const;

/** Every name that every file has had. */
export class Links {
  readonly table = new Table(LINKS, { factor: 16 });
  readonly files = new Table(FILES, { factor: 16 });
  /** From a directory and a name to one of its links: the latest, until `linkAt` moves it. */
  private readonly entries: PairMap;

  constructor(
    readonly firstPlaceholder: FileId,
    nameEnd: NameId,
    readonly order: RowOrder,
  ) {
    this.entries = new PairMap(nameEnd);
    this.table.append();
    while (this.files.length < firstPlaceholder) this.files.append();
  }

  isPlaceholder(file: FileId): boolean {
    return file >= this.firstPlaceholder;
  }

  /** What a file is now known as. */
  identity(file: FileId): FileId {
    if (file < this.firstPlaceholder) return file;
    const { sameAs } = this.files.columns;
    let known = file;
    while (sameAs[known] !== 0) known = sameAs[known];
    if (known !== file) sameAs[file] = known;
    return known;
  }

  fileOf(link: LinkId): FileId {
    return this.identity(this.table.columns.file[link]);
  }

  isOpen(link: LinkId): boolean {
    return link !== 0 && this.table.columns.ended[link] === Ended.Not;
  }

  /** Time here is a row's position in the order. A row that the trace lacks, such as Infinity, is its end. */
  position(row: number): number {
    return this.order.positions[row] ?? NEVER - 1;
  }

  /** The first position that the link holds for. A rename's own row still has the old name. */
  from(link: LinkId): number {
    const { began, startRow } = this.table.columns;
    return this.position(startRow[link]) + (began[link] === Began.Renamed ? 1 : 0);
  }

  /** The first position that it no longer holds for. */
  until(link: LinkId): number {
    const { ended, endRow } = this.table.columns;
    return ended[link] === Ended.Not ? NEVER : this.position(endRow[link]) + 1;
  }

  /** Only while links are being added. */
  latest(directory: FileId, name: NameId): LinkId {
    return this.entries.get(directory, name);
  }

  /** The last link of a name to begin by `position`, or else its first. */
  linkAt(directory: FileId, name: NameId, position: number): LinkId {
    const { earlier, later } = this.table.columns;
    const last = this.entries.get(directory, name);
    let link = last;
    while (earlier[link] !== 0 && this.from(link) > position) link = earlier[link];
    while (later[link] !== 0 && this.from(later[link]) <= position) link = later[link];
    // Rows are mostly asked for in order, so a lock file that is made a million times costs one step each.
    if (link !== last) this.entries.set(directory, name, link);
    return link;
  }

  /** A `file` of 0 gets a placeholder. */
  add(directory: FileId, name: NameId, file: FileId, began: number, row: number): LinkId {
    const owner = file || this.files.append();
    const link = this.table.append();
    const links = this.table.columns;
    const { ownLinks } = this.files.columns;
    links.name[link] = name;
    links.file[link] = owner;
    links.began[link] = began;
    links.startRow[link] = row;
    links.nextOfFile[link] = ownLinks[owner];
    ownLinks[owner] = link;
    this.enter(directory, link);
    return link;
  }

  end(link: LinkId, how: number, row: number): void {
    const { ended, endRow } = this.table.columns;
    ended[link] = how;
    endRow[link] = row;
  }

  /** For a file that can have only one name, and has turned up under another. */
  endOtherNames(kept: LinkId, row: number): void {
    const { nextOfFile } = this.table.columns;
    const { ownLinks } = this.files.columns;
    const file = this.fileOf(kept);
    for (let link = ownLinks[file]; link !== 0; link = nextOfFile[link]) {
      if (link !== kept && this.isOpen(link)) this.end(link, Ended.Vanished, row);
    }
    ownLinks[file] = kept;
    nextOfFile[kept] = 0;
  }

  /** Only an empty directory can be removed, so whatever we still hold to be in it has gone unseen. */
  endContents(directory: FileId, row: number): void {
    const { nextInDirectory } = this.table.columns;
    const { childLinks } = this.files.columns;
    if (childLinks[directory] === 0) return;
    const emptied = [directory];
    for (const parent of emptied) {
      for (let link = childLinks[parent]; link !== 0; link = nextInDirectory[link]) {
        if (!this.isOpen(link)) continue;
        this.end(link, Ended.Vanished, row);
        emptied.push(this.fileOf(link));
      }
      childLinks[parent] = 0;
    }
  }

  /** Gives a placeholder's names and contents to the file that it turned out to be. */
  identify(placeholder: FileId, file: FileId): void {
    const pairs = [placeholder, file];
    for (let at = 0; at < pairs.length; at += 2) {
      const one = this.identity(pairs[at]);
      const other = this.identity(pairs[at + 1]);
      if (one !== other && this.isPlaceholder(Math.max(one, other))) {
        this.merge(Math.max(one, other), Math.min(one, other), pairs);
      }
    }
  }

  private merge(placeholder: FileId, file: FileId, samePairs: FileId[]): void {
    const { name, nextOfFile, nextInDirectory, startRow } = this.table.columns;
    const { sameAs, ownLinks, childLinks } = this.files.columns;
    sameAs[placeholder] = file;
    for (const link of listed(ownLinks[placeholder], nextOfFile)) {
      nextOfFile[link] = ownLinks[file];
      ownLinks[file] = link;
    }
    for (const link of listed(childLinks[placeholder], nextInDirectory)) {
      const rival = this.latest(file, name[link]);
      if (this.isOpen(link) && this.isOpen(rival)) {
        const [one, other] = [this.fileOf(link), this.fileOf(rival)];
        if (one === other || this.isPlaceholder(Math.max(one, other))) {
          samePairs.push(one, other);
          this.end(link, Ended.Duplicate, startRow[link]);
          continue;
        }
      }
      if (rival !== 0 && this.order.precedes(startRow[link], startRow[rival])) {
        if (this.isOpen(link)) this.end(link, Ended.Vanished, startRow[rival]);
        continue;
      }
      if (this.isOpen(rival)) this.end(rival, Ended.Vanished, startRow[link]);
      this.enter(file, link);
    }
  }

  /** Makes a link the latest of its name in a directory. */
  private enter(directory: FileId, link: LinkId): void {
    const links = this.table.columns;
    const { childLinks } = this.files.columns;
    const previous = this.latest(directory, links.name[link]);
    links.directory[link] = directory;
    links.later[link] = 0;
    links.earlier[link] = previous;
    if (previous !== 0) links.later[previous] = link;
    links.nextInDirectory[link] = childLinks[directory];
    childLinks[directory] = link;
    this.entries.set(directory, links.name[link], link);
  }
}

/** A linked list as an array, oldest first. */
function listed(first: LinkId, next: Uint32Array): LinkId[] {
  const links = [];
  for (let link = first; link !== 0; link = next[link]) links.push(link);
  return links.reverse();
}
