import { FileType, type HandleId, type NameId } from '../../protocols';
import { NameEvent, type RowOrder, type Trace } from '../../trace';
import { Began, Ended, type FileId, type LinkId, Links } from './links';
import type { StandIns } from './stand-ins';

const MOST_MOUNT_PATHS = 16;

export interface Mount {
  path: NameId;
  row: number;
}

/**
 * Plays back what the server said about names, in the order of its replies. That is not quite the order in
 * which it acted, so of two exchanges that were in flight together, a look-up never undoes a change.
 */
export class Replay {
  readonly links: Links;
  readonly mounts = new Map<HandleId, Mount[]>();
  private row = 0;
  /** Each handle's entry in `attributeChanges` so far, plus one. Filled only as far as it is needed. */
  private readonly attributes: Uint32Array;
  private attributesRead = 0;
  private readonly walked = new Map<HandleId, FileId>();
  private walkedRow = -1;

  constructor(
    private readonly trace: Trace,
    private readonly standIns: StandIns,
    order: RowOrder,
  ) {
    this.links = new Links(trace.handles.end, trace.names.end, order);
    this.attributes = new Uint32Array(trace.handles.end);
  }

  run(): this {
    const { length, columns } = this.trace.nameEvents;
    const { event, row, directory, name, handle, toDirectory, toName } = columns;
    const { dot, dotDot } = this.standIns;
    for (let at = 0; at < length; at++) {
      this.row = row[at];
      if (event[at] === NameEvent.Mounted) {
        this.mounted(handle[at], name[at]);
        continue;
      }
      if (name[at] === dotDot && event[at] === NameEvent.Found) this.foundParent(directory[at], handle[at]);
      if (name[at] === dot || name[at] === dotDot) continue;
      const parent = name[at] && this.resolve(directory[at]);
      if (event[at] === NameEvent.Renamed) {
        this.renamed(parent, name[at], toName[at] && this.resolve(toDirectory[at]), toName[at]);
      } else if (parent === 0) continue;
      else if (event[at] === NameEvent.Missing) this.missing(parent, name[at]);
      else if (event[at] === NameEvent.Removed) this.removed(parent, name[at]);
      else if (event[at] === NameEvent.Linked)
        this.bind(parent, name[at], this.resolve(handle[at]), Began.Linked);
      else {
        const file = this.standIns.has(handle[at]) ? 0 : handle[at];
        this.bind(parent, name[at], file, event[at] === NameEvent.Created ? Began.Created : Began.Seen);
      }
    }
    return this;
  }

  /** A stand-in that an event mentions was walked to with success, so all of its names exist. */
  private resolve(handle: HandleId): FileId {
    if (!this.standIns.has(handle)) return handle;
    if (this.walkedRow !== this.row) this.walked.clear();
    this.walkedRow = this.row;
    return this.links.identity(this.standIns.follow(handle, (top) => top, this.enter, this.walked));
  }

  private readonly enter = (from: FileId, name: NameId): FileId => {
    const { links } = this;
    const directory = links.identity(from);
    if (directory === 0 || name === this.standIns.dot) return directory;
    if (name !== this.standIns.dotDot) return links.fileOf(this.bind(directory, name, 0, Began.Seen));
    return links.identity(links.table.columns.directory[links.files.columns.ownLinks[directory]]);
  };

  /** `..` names nothing, but it shows the handle of a directory that was only walked through. */
  private foundParent(directory: HandleId, parent: HandleId): void {
    const above = this.enter(this.resolve(directory), this.standIns.dotDot);
    if (parent === 0 || parent === directory || !this.links.isPlaceholder(above)) return;
    this.links.identify(above, this.resolve(parent));
  }

  private mounted(handle: HandleId, path: NameId): void {
    if (handle === 0 || path === 0 || this.standIns.has(handle)) return;
    const known = this.mounts.get(handle);
    if (known === undefined) this.mounts.set(handle, [{ path, row: this.row }]);
    else if (known.length < MOST_MOUNT_PATHS && !known.some((mount) => mount.path === path)) {
      known.push({ path, row: this.row });
    }
  }

  /** The name means `file` or, if that is 0, some file. */
  private bind(directory: FileId, name: NameId, file: FileId, began: number): LinkId {
    const { links } = this;
    const latest = links.latest(directory, name);
    const open = links.isOpen(latest);
    if (open && (file === 0 || links.fileOf(latest) === file)) return latest;
    if (began === Began.Seen && latest !== 0) {
      const before = open ? links.table.columns.earlier[latest] : latest;
      if (this.sawBeforeChange(before, file, !open || !links.isPlaceholder(links.fileOf(latest))))
        return before;
    }
    let link = latest;
    if (open && began !== Began.Linked && links.isPlaceholder(links.fileOf(latest))) {
      links.identify(links.fileOf(latest), file);
    } else {
      if (open) links.end(latest, Ended.Vanished, this.row);
      link = links.add(directory, name, file, began, this.row);
    }
    const { nextOfFile, startRow } = links.table.columns;
    const hasOthers = nextOfFile[link] !== 0 || links.files.columns.ownLinks[links.fileOf(link)] !== link;
    if (began !== Began.Linked && hasOthers && this.hasOneName(file))
      links.endOtherNames(link, startRow[link]);
    return link;
  }

  /** Whether this look-up saw a link that an exchange in flight with it has ended. If so, it may tell its handle. */
  private sawBeforeChange(link: LinkId, file: FileId, mayIdentify: boolean): boolean {
    const { links } = this;
    const { ended, endRow } = links.table.columns;
    if (link === 0 || ended[link] === Ended.Vanished || !this.inFlightWith(endRow[link])) return false;
    const known = links.fileOf(link);
    if (file === 0 || known === file) return true;
    if (!mayIdentify || !links.isPlaceholder(known)) return false;
    links.identify(known, file);
    return true;
  }

  private missing(directory: FileId, name: NameId): void {
    const { links } = this;
    const link = links.latest(directory, name);
    if (links.isOpen(link) && !this.inFlightWith(links.table.columns.startRow[link])) {
      links.end(link, Ended.Vanished, this.row);
    }
  }

  private removed(directory: FileId, name: NameId): void {
    this.destroy(this.changedLink(directory, name), Ended.Removed);
  }

  private renamed(directory: FileId, name: NameId, toDirectory: FileId, toName: NameId): void {
    const { links } = this;
    if (directory === toDirectory && name === toName) return;
    const source = directory && this.changedLink(directory, name);
    const target = toDirectory && links.latest(toDirectory, toName);
    if (links.isOpen(target) && !this.clearTarget(target, links.fileOf(source))) return;
    if (source !== 0) links.end(source, toDirectory === 0 ? Ended.Vanished : Ended.Renamed, this.row);
    if (toDirectory !== 0) links.add(toDirectory, toName, links.fileOf(source), Began.Renamed, this.row);
  }

  /** Ends the link that `file` is renamed onto. False if that is the same file's: such a rename does nothing. */
  private clearTarget(target: LinkId, file: FileId): boolean {
    const { links } = this;
    const { began, startRow, earlier } = links.table.columns;
    const isSame = links.fileOf(target) === file;
    const seenMeanwhile = began[target] === Began.Seen && this.inFlightWith(startRow[target]);
    if (seenMeanwhile && (isSame || links.isPlaceholder(file))) {
      // A quicker look-up has already shown what this rename did.
      links.identify(file, links.fileOf(target));
      links.end(target, Ended.Duplicate, this.row);
      if (this.vanishedMeanwhile(earlier[target])) this.destroy(earlier[target], Ended.Replaced);
      return true;
    }
    if (!isSame) this.destroy(target, Ended.Replaced);
    return !isSame;
  }

  private destroy(link: LinkId, how: number): void {
    this.links.end(link, how, this.row);
    this.links.endContents(this.links.fileOf(link), this.row);
  }

  /** The link that a remove or a rename acted on. A quicker reply may already have shown that it is gone. */
  private changedLink(directory: FileId, name: NameId): LinkId {
    const { links } = this;
    const { earlier, began } = links.table.columns;
    const latest = links.latest(directory, name);
    if (links.isOpen(latest)) {
      return began[latest] !== Began.Seen && this.vanishedMeanwhile(earlier[latest])
        ? earlier[latest]
        : latest;
    }
    return this.vanishedMeanwhile(latest) ? latest : links.add(directory, name, 0, Began.Seen, this.row);
  }

  private vanishedMeanwhile(link: LinkId): boolean {
    const { ended, endRow } = this.links.table.columns;
    return ended[link] === Ended.Vanished && this.inFlightWith(endRow[link]);
  }

  /** Whether the present exchange was sent before an earlier-answered one had its reply. */
  private inFlightWith(other: number): boolean {
    const { callFrame, replyFrame } = this.trace.exchanges.columns;
    return other !== this.row && callFrame[this.row] < replyFrame[other];
  }

  /** Whether the file is a directory or has one link, by the attributes seen up to the present reply. */
  private hasOneName(file: FileId): boolean {
    const { replyFrame } = this.trace.exchanges.columns;
    const { length, columns } = this.trace.attributeChanges;
    while (
      this.attributesRead < length &&
      replyFrame[columns.row[this.attributesRead]] <= replyFrame[this.row]
    ) {
      this.attributes[columns.handle[this.attributesRead]] = ++this.attributesRead;
    }
    if (this.links.files.columns.childLinks[file] !== 0) return true;
    const entry = this.attributes[file] - 1;
    return entry >= 0 && (columns.type[entry] === FileType.Directory || columns.links[entry] === 1);
  }
}
