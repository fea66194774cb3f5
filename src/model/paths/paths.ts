import type { HandleId, NameId } from '../../protocols/facts';

/** An interned path; 0 is none. Equal ids are equal text. */
export type PathId = number;

/** A stretch of the capture in which a handle had one path. */
export interface NameSpan {
  path: PathId;
  /** `seen` is a name that it already had; `moved` is the rename of a directory above it. */
  began: 'seen' | 'mounted' | 'created' | 'linked' | 'renamed' | 'moved';
  startRow: number;
  /**
   * `replaced` is a rename onto its name; `vanished` is a name that turned out to be gone, or to mean another
   * file, through a change that the capture lacks. Null, with the row -1, if it lasts to the end.
   */
  ended: 'removed' | 'replaced' | 'renamed' | 'moved' | 'vanished' | null;
  endRow: number;
}

/** How a handle lost its last name. */
export interface Removal {
  row: number;
  how: 'removed' | 'replaced' | 'vanished';
}

/** Which name each handle had, and when. */
export interface Paths {
  /** What the exchange is about, as it was called then: its file, or its directory and name. */
  idOf(row: number): PathId;
  /** `idOf` for every row; made on first use, and kept. */
  ids(): Uint32Array;
  /** Ids run from 1 up to, but not including, `end`. Asking for a path can add one. */
  readonly end: number;
  text(path: PathId): string;
  /** The path without its last part, which always has a lower id; 0 at the top. */
  parent(path: PathId): PathId;
  /** The last part: a name, `/` or `<FH=01C4>`. */
  lastPart(path: PathId): string;
  /** The last part as a name, or 0 if no message holds it. */
  lastName(path: PathId): NameId;
  /** What the texts of a directory's children start with. */
  prefix(directory: PathId): string;
  child(directory: PathId, name: NameId): PathId;
  /** `text(idOf(row))`, or null. */
  of(row: number): string | null;

  /** The real handle that the exchange is about: for a REMOVE, the file and not its directory. 0 if unknown. */
  fileOf(row: number): HandleId;
  /** `fileOf` for every row; made on first use, and kept. */
  files(): Uint32Array;
  /** What a stand-in meant when `row` was sent, or 0 if the capture never shows it. A real handle is itself. */
  real(handle: HandleId, row: number): HandleId;
  /** The real handle that a name meant when `row` was sent, or 0. */
  lookUp(directory: HandleId, name: number, row: number): HandleId;

  /** A handle's path when `row` was sent; `<FH=01C4>` if it never had a name. */
  at(handle: HandleId, row: number): string;
  idAt(handle: HandleId, row: number): PathId;
  /** A handle's paths when the capture ends (none, if it was removed), and those that it had before. */
  final(handle: HandleId): string[];
  former(handle: HandleId): string[];
  /** A handle's paths over time, in the order in which they began. */
  names(handle: HandleId): NameSpan[];
  /** The row that created the handle's file, or -1. */
  createdBy(handle: HandleId): number;
  /** Null if the handle still has a name at the end, or never had one. */
  removal(handle: HandleId): Removal | null;
  /** Visits each name that a wanted handle has at the end. The handle is 0 where only the name was seen. */
  eachName(
    isWanted: (handle: HandleId) => boolean,
    visit: (path: PathId, handle: HandleId, server: number) => void,
  ): void;
}
