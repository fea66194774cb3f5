import { bucketsOf, lastUpTo } from '../../base';
import { Ended, type FileId, type LinkId, type Links, NEVER } from './links';

/**
 * Which of its names a file is shown under at each position: the oldest that it still has. Before its first name
 * that one stands, and after its last, that one.
 */
export class ShownLinks {
  /** The positions for which the last answer of `at` holds: `from` up to, but not including, `until`. */
  from = 0;
  until = 0;
  private readonly starts: Uint32Array;
  private readonly ordered: Uint32Array;
  /** Beside `ordered`, rising for each file. A link that is never shown has the value of the next. */
  private readonly shownFrom: Uint32Array;

  constructor(private readonly links: Links) {
    const owners = new Uint32Array(links.table.length);
    const { ended } = links.table.columns;
    for (let link = 1; link < owners.length; link++) {
      if (ended[link] !== Ended.Duplicate) owners[link] = links.fileOf(link);
    }
    ({ starts: this.starts, items: this.ordered } = bucketsOf(owners, links.files.length));
    this.shownFrom = new Uint32Array(this.ordered.length);
    for (let file = 1; file < links.files.length; file++) {
      if (this.starts[file + 1] - this.starts[file] > 1)
        this.schedule(this.starts[file], this.starts[file + 1]);
    }
  }

  /** A file's links, oldest first. */
  all(file: FileId): Uint32Array {
    return this.ordered.subarray(this.starts[file], this.starts[file + 1]);
  }

  /** 0 if the file never had a name. */
  at(file: FileId, position: number): LinkId {
    const { shownFrom } = this;
    const end = this.starts[file + 1];
    let low = this.starts[file];
    if (low === end) {
      this.from = 0;
      this.until = NEVER;
      return 0;
    }
    low = lastUpTo(shownFrom, position, low, end);
    this.from = shownFrom[low];
    this.until = low + 1 < end ? shownFrom[low + 1] : NEVER;
    return this.ordered[low];
  }

  private schedule(start: number, end: number): void {
    const { links, ordered, shownFrom } = this;
    let taken = links.until(ordered[start]);
    for (let at = start + 1; at < end; at++) {
      const until = links.until(ordered[at]);
      const from = Math.max(taken, links.from(ordered[at]));
      shownFrom[at] = until > from ? from : NEVER;
      if (until > from) taken = until;
    }
    for (let at = end - 2; at > start; at--) shownFrom[at] = Math.min(shownFrom[at], shownFrom[at + 1]);
  }
}
