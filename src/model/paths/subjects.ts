import type { HandleId, NameId } from '../../protocols';
import type { Trace } from '../../trace';
import { Began, type FileId, type Links } from './links';
import type { PathFinder } from './path-finder';
import type { PathId } from './path-table';
import type { ShownLinks } from './shown-links';
import type { StandIns } from './stand-ins';

/** The file and the path that an exchange is about. */
export class Subjects {
  private readonly noSuchName: boolean[];
  private readonly namesExport: boolean[];

  constructor(
    private readonly trace: Trace,
    private readonly links: Links,
    private readonly shown: ShownLinks,
    private readonly standIns: StandIns,
    private readonly finder: PathFinder,
  ) {
    this.noSuchName = trace.outcomes.map((outcome) => outcome.short === 'NOENT');
    this.namesExport = trace.kinds.map(({ action }) => action === 'mount' || action === 'unmount');
  }

  fileOf(row: number): HandleId {
    const { handle, name, resultHandle, outcome } = this.trace.exchanges.columns;
    if (name[row] === 0) return this.real(handle[row], row);
    if (resultHandle[row] !== 0 && !this.standIns.has(resultHandle[row])) return resultHandle[row];
    return this.noSuchName[outcome[row]] ? 0 : this.lookUp(handle[row], name[row], row);
  }

  pathOf(row: number): PathId {
    const { handle, name, resultHandle, kind } = this.trace.exchanges.columns;
    const { finder, standIns } = this;
    const { givenPaths } = this.trace;
    if (givenPaths.size > 0 && givenPaths.has(row)) return finder.table.top(givenPaths.get(row)!);
    if (handle[row] === 0) {
      return name[row] !== 0 && this.namesExport[kind[row]] ? finder.table.ofExport(name[row]) : 0;
    }
    if (name[row] === 0) return this.pathAt(handle[row], row);
    if (name[row] === standIns.dotDot && resultHandle[row] !== 0) return this.pathAt(resultHandle[row], row);
    if (name[row] === standIns.dot || name[row] === standIns.dotDot || standIns.has(handle[row])) {
      return this.extend(this.pathAt(handle[row], row), name[row]);
    }
    return finder.pathIn(handle[row], name[row], this.links.position(row));
  }

  real(handle: HandleId, row: number): HandleId {
    return this.standIns.has(handle) ? this.onlyReal(this.resolve(handle, row)) : handle;
  }

  lookUp(directory: HandleId, name: NameId, row: number): HandleId {
    return this.onlyReal(this.enter(this.resolve(directory, row), name, row));
  }

  pathAt(handle: HandleId, row: number): PathId {
    if (this.standIns.has(handle)) return this.pathOfStandIn(handle, row);
    return handle && this.finder.pathAt(handle, this.links.position(row));
  }

  private pathOfStandIn(handle: HandleId, row: number): PathId {
    return this.standIns.follow(
      handle,
      (top) => top && this.finder.pathAt(top, this.links.position(row)),
      (path, name) => this.extend(path, name),
    );
  }

  private extend(path: PathId, name: NameId): PathId {
    const { table } = this.finder;
    if (path === 0 || name === this.standIns.dot) return path;
    return (name === this.standIns.dotDot && table.parent(path)) || table.child(path, name);
  }

  private onlyReal(file: FileId): HandleId {
    return this.links.isPlaceholder(file) || this.standIns.has(file) ? 0 : file;
  }

  private resolve(handle: HandleId, row: number): FileId {
    return this.standIns.has(handle) ? this.resolveStandIn(handle, row) : handle;
  }

  private resolveStandIn(handle: HandleId, row: number): FileId {
    return this.standIns.follow(
      handle,
      (top) => top,
      (directory, name) => this.enter(directory, name, row),
    );
  }

  private enter(directory: FileId, name: NameId, row: number): FileId {
    const { links, standIns } = this;
    if (directory === 0 || name === standIns.dot) return directory;
    const at = links.position(row);
    if (name === standIns.dotDot) return this.finder.directoryOf(this.shown.at(directory, at));
    const link = links.linkAt(directory, name, at);
    if (link === 0 || at >= links.until(link)) return 0;
    // A name that was only seen later was there before, but one that was made later was not.
    return at >= links.from(link) || links.table.columns.began[link] === Began.Seen ? links.fileOf(link) : 0;
  }
}
