import type { HandleId, NameId } from '../../protocols';
import type { Trace } from '../../trace';
import { NEVER, type FileId, type LinkId, type Links } from './links';
import type { PathId, PathTable } from './path-table';
import type { Mount } from './replay';
import type { ShownLinks } from './shown-links';
import type { StandIns } from './stand-ins';

/** A file below this many parts, or in a cycle, has a path that starts at its directory's handle. */
const DEEPEST = 1024;
/** Each rename of a directory can make new paths for all below it. Past this many, paths are cut as deep ones are. */
const PATHS_PER_ITEM = 4;
const SPARE_PATHS = 1 << 20;
/** Each rename above a deep tree costs a long walk. After so many steps of those, no walk is longer than this. */
const SHORT_WALK = 64;
const SPARE_STEPS = 1 << 20;

/** Works out a file's path at a position in the order of the rows. */
export class PathFinder {
  /** Each file's last answer, and the positions that it holds for. Most files keep one path, so most positions end here. */
  private readonly known: Uint32Array;
  private readonly knownFrom: Uint32Array;
  private readonly knownUntil: Uint32Array;
  private readonly tooDeep: Uint8Array;
  /** The export's path, for the files at which paths start. */
  private readonly tops: Uint32Array;
  private readonly labels: Uint32Array;
  private readonly mostPaths: number;
  private stepsLeft: number;
  /** The way up from a file. Twice the limit, so that giving up settles many files and not just one. */
  private readonly trail = new Uint32Array(2 * DEEPEST);
  private readonly trailPositions = new Uint32Array(2 * DEEPEST);

  constructor(
    private readonly trace: Trace,
    readonly table: PathTable,
    private readonly links: Links,
    private readonly shown: ShownLinks,
    private readonly standIns: StandIns,
    mounts: ReadonlyMap<HandleId, Mount[]>,
  ) {
    const { length } = links.files;
    this.known = new Uint32Array(length);
    this.knownFrom = new Uint32Array(length);
    this.knownUntil = new Uint32Array(length);
    this.tooDeep = new Uint8Array(length);
    this.tops = new Uint32Array(length);
    this.labels = new Uint32Array(length);
    this.stepsLeft = SPARE_STEPS + 4 * links.table.length;
    this.mostPaths = SPARE_PATHS + PATHS_PER_ITEM * (trace.exchanges.length + links.table.length);
    for (const root of standIns.roots.values()) this.tops[root] = this.table.top('/');
    for (const [handle, [first]] of mounts) this.tops[handle] = this.table.ofExport(first.path);
    const nested = [...mounts].filter(([handle, [first]]) =>
      this.isNested(handle, links.position(first.row)),
    );
    for (const [handle] of nested) this.tops[handle] = 0;
  }

  /** Whether paths start at this file, and not at an export above it. */
  isTop(file: FileId): boolean {
    return this.tops[file] !== 0;
  }

  pathAt(file: FileId, position: number): PathId {
    if (position >= this.knownUntil[file] || position < this.knownFrom[file]) this.find(file, position);
    return this.known[file];
  }

  /** The first position for which the last `pathAt` of this file holds. */
  since(file: FileId): number {
    return this.knownFrom[file];
  }

  /** The path of a name in a directory. */
  pathIn(directory: FileId, name: NameId, position: number): PathId {
    const above = this.pathAt(directory, position);
    return this.table.child(this.isFull(directory) ? this.label(directory) : above, name);
  }

  directoryOf(link: LinkId): FileId {
    return this.links.identity(this.links.table.columns.directory[link]);
  }

  /** Whether what is in a directory must start a new path. Its own must be known. */
  private isFull(directory: FileId): boolean {
    if (this.tooDeep[directory] === 1 || this.table.depth(this.known[directory]) >= DEEPEST) return true;
    return this.table.end > this.mostPaths;
  }

  private find(start: FileId, startPosition: number): void {
    const { links, shown, trail, trailPositions, knownFrom, knownUntil } = this;
    let file = start;
    let position = startPosition;
    let steps = 0;
    const mostSteps = this.stepsLeft > 0 ? trail.length : SHORT_WALK;
    while (steps < mostSteps && (position >= knownUntil[file] || position < knownFrom[file])) {
      const link = this.isTop(file) ? 0 : shown.at(file, position);
      if (link === 0) {
        this.known[file] = this.tops[file] || this.label(file);
        knownUntil[file] = NEVER;
        break;
      }
      trail[steps] = file;
      trailPositions[steps++] = position;
      // A removed file keeps the path that it had, whatever becomes of its directory.
      position = Math.min(position, links.until(link) - 1);
      file = this.directoryOf(link);
    }
    if (steps > SHORT_WALK) this.stepsLeft -= steps;
    if (steps === mostSteps) this.giveUp(steps);
    else while (steps-- > 0) this.settle(trail[steps], trailPositions[steps]);
  }

  /** Works out a file's path from its directory's, which must be known. */
  private settle(file: FileId, position: number): void {
    const { links, shown, table } = this;
    const link = shown.at(file, position);
    const directory = this.directoryOf(link);
    const end = links.until(link);
    const full = this.isFull(directory);
    const from = position >= end ? end : this.knownFrom[directory];
    const until = position >= end || this.knownUntil[directory] >= end ? NEVER : this.knownUntil[directory];
    const above = full ? this.label(directory) : this.known[directory];
    this.known[file] = table.child(above, links.table.columns.name[link]);
    this.tooDeep[file] = full ? 1 : 0;
    this.knownFrom[file] = Math.max(shown.from, from);
    this.knownUntil[file] = Math.min(shown.until, until);
  }

  /** The trail met no top. Its lower half is too deep for as long as every step of it stays as it is. */
  private giveUp(steps: number): void {
    const { links, shown, trail, trailPositions } = this;
    let from = 0;
    let until = NEVER;
    for (let step = steps - 1; step >= 0; step--) {
      const file = trail[step];
      const link = shown.at(file, trailPositions[step]);
      const end = links.until(link);
      if (trailPositions[step] >= end) [from, until] = [end, NEVER];
      from = Math.max(from, shown.from);
      until = Math.min(until, shown.until);
      if (step >= steps / 2) continue;
      this.known[file] = this.table.child(this.label(this.directoryOf(link)), links.table.columns.name[link]);
      this.tooDeep[file] = 1;
      this.knownFrom[file] = from;
      this.knownUntil[file] = until;
    }
  }

  private label(file: FileId): PathId {
    if (this.labels[file] !== 0) return this.labels[file];
    const isReal = !this.links.isPlaceholder(file) && !this.standIns.has(file);
    const hash = isReal ? this.trace.handles.snoopHash(file) : '????';
    return (this.labels[file] = this.table.top(`<FH=${hash}>`));
  }

  /** Whether look-ups from another export reach this one by its own path. If so it follows their renames. */
  private isNested(handle: HandleId, position: number): boolean {
    const { table, tops } = this;
    let file = handle;
    for (let path = tops[handle]; table.parent(path) !== 0; path = table.parent(path)) {
      const link = this.shown.at(file, position);
      if (link === 0 || this.links.table.columns.name[link] !== table.part(path)) return false;
      file = this.directoryOf(link);
      if (tops[file] === table.parent(path)) return true;
    }
    return false;
  }
}
