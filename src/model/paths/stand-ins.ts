import type { HandleId, NameId } from '../../protocols';
import { NameEvent, type Trace } from '../../trace';

/** The handles that stand for "this name in that directory", or for an NFSv4 root. */
export class StandIns {
  readonly directory: Uint32Array;
  /** 0 for a real handle and for a root. */
  readonly name: Uint32Array;
  /** From each root's stand-in to its real handle, or to itself if the capture never shows that. */
  readonly roots = new Map<HandleId, HandleId>();
  readonly dot: NameId;
  readonly dotDot: NameId;
  private readonly marks: Uint8Array;

  constructor(trace: Trace) {
    const { handles, names } = trace;
    this.directory = new Uint32Array(handles.end);
    this.name = new Uint32Array(handles.end);
    this.marks = new Uint8Array(handles.end);
    this.dot = names.find('.') || -1;
    this.dotDot = names.find('..') || -1;
    for (let handle = 1; handle < handles.end; handle++) {
      const meaning = handles.standsFor(handle);
      if (meaning === null) continue;
      this.marks[handle] = 1;
      this.directory[handle] = meaning.directory;
      this.name[handle] = meaning.name;
      if (meaning.directory === 0 && meaning.name === 0) this.roots.set(handle, handle);
    }
    if (this.roots.size > 0) this.findRealRoots(trace);
  }

  has(handle: HandleId): boolean {
    return this.marks[handle] === 1;
  }

  /**
   * Follows a stand-in's names down from the real handle or root where they start. With `walked`, which keeps
   * where each stand-in led, a COMPOUND of many steps is not walked from its top at each of them.
   */
  follow(
    handle: HandleId,
    start: (handle: HandleId) => number,
    step: (from: number, name: NameId) => number,
    walked?: Map<HandleId, number>,
  ): number {
    const below = [];
    let top = handle;
    for (; this.name[top] > 0 && !walked?.has(top); top = this.directory[top]) below.push(top);
    let reached = walked?.get(top) ?? start(this.roots.get(top) ?? (this.has(top) ? 0 : top));
    for (const standIn of below.reverse()) {
      reached = step(reached, this.name[standIn]);
      walked?.set(standIn, reached);
    }
    return reached;
  }

  private findRealRoots({ nameEvents, exchanges, kinds, handles }: Trace): void {
    const standInOf = new Map([...this.roots.keys()].map((root) => [handles.server(root), root]));
    const { event, row, handle } = nameEvents.columns;
    for (let at = 0; at < nameEvents.length && standInOf.size > 0; at++) {
      if (event[at] !== NameEvent.Mounted || handle[at] === 0 || this.has(handle[at])) continue;
      // What MOUNT calls `/` need not be the root of NFSv4.
      if (kinds[exchanges.columns.kind[row[at]]].definition?.operations === undefined) continue;
      const server = handles.server(handle[at]);
      const root = standInOf.get(server);
      if (root !== undefined) this.roots.set(root, handle[at]);
      standInOf.delete(server);
    }
  }
}
