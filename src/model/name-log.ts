import { cached, PairIds } from '../base';
import { NameEvent, type Trace } from '../trace';
import type { Model } from './model';

/** Besides the `NameEvent`s: the new name of a rename, whose old name has the `Renamed` entry. */
const RENAMED_TO = 100;

/**
 * The trace's name events, chained for each name in each directory. An entry's number is that of its event;
 * the new names of renames follow after the events. -1 is no entry.
 */
export class NameLog {
  readonly event: Uint8Array;
  readonly row: Uint32Array;
  readonly previous: Int32Array;
  readonly next: Int32Array;
  /** The file that the entry is about, also where its name goes away; 0 if not known. */
  readonly file: Uint32Array;
  /** For each event that is a rename, the entry of its new name. */
  readonly target = new Map<number, number>();
  private readonly slots: PairIds;
  private readonly latest: Int32Array;

  constructor(trace: Trace) {
    const size = trace.nameEvents.length + countRenames(trace);
    this.slots = new PairIds(trace.names.end);
    this.event = new Uint8Array(size);
    this.row = new Uint32Array(size);
    this.previous = new Int32Array(size).fill(-1);
    this.next = new Int32Array(size).fill(-1);
    this.file = new Uint32Array(size);
    this.latest = new Int32Array(size).fill(-1);
    this.chain(trace);
  }

  /** After this entry, the name leads somewhere. */
  exists(entry: number): boolean {
    return entry >= 0 && this.event[entry] !== NameEvent.Missing && !this.removes(entry);
  }

  removes(entry: number): boolean {
    return this.event[entry] === NameEvent.Removed || this.event[entry] === NameEvent.Renamed;
  }

  makes(entry: number): boolean {
    const event = this.event[entry];
    return event === NameEvent.Created || event === NameEvent.Linked || event === RENAMED_TO;
  }

  /** The last entry of a name. */
  last(directory: number, name: number): number {
    const slot = this.slots.find(directory, name);
    return slot < 0 ? -1 : this.latest[slot];
  }

  private chain({ nameEvents, handles }: Trace): void {
    const { row, event, directory, name, handle, toDirectory, toName } = nameEvents.columns;
    for (let at = 0; at < nameEvents.length; at++) {
      if (event[at] === NameEvent.Mounted || !directory[at] || !name[at]) continue;
      const file = handle[at] && !handles.standsFor(handle[at]) ? handle[at] : 0;
      this.append(at, event[at], row[at], this.slots.add(directory[at], name[at]), file);
      if (event[at] !== NameEvent.Renamed || !toDirectory[at] || !toName[at]) continue;
      const entry = nameEvents.length + this.target.size;
      this.target.set(at, entry);
      this.append(entry, RENAMED_TO, row[at], this.slots.add(toDirectory[at], toName[at]), this.file[at]);
    }
  }

  private append(entry: number, event: number, row: number, slot: number, file: number): void {
    const previous = this.latest[slot];
    const before = this.exists(previous) ? this.file[previous] : 0;
    this.event[entry] = event;
    this.row[entry] = row;
    this.previous[entry] = previous;
    if (previous >= 0) this.next[previous] = entry;
    this.latest[slot] = entry;
    this.file[entry] = file || (this.makes(entry) ? 0 : before);
  }
}

function countRenames({ nameEvents }: Trace): number {
  const { event } = nameEvents.columns;
  let count = 0;
  for (let at = 0; at < nameEvents.length; at++) if (event[at] === NameEvent.Renamed) count++;
  return count;
}

export const nameLog = cached((model: Model): NameLog => new NameLog(model.trace));
