import { Began, Ended, type LinkId, type Links } from './links';
import type { PathFinder } from './path-finder';
import type { PathId } from './path-table';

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

/** Of the moves of the directories above one name, only the last so many are listed. */
const MOST_MOVES = 64;

const BEGINNINGS: Record<number, NameSpan['began']> = {
  [Began.Seen]: 'seen',
  [Began.Created]: 'created',
  [Began.Linked]: 'linked',
  [Began.Renamed]: 'renamed',
};

const ENDINGS: Record<number, NameSpan['ended']> = {
  [Ended.Not]: null,
  [Ended.Vanished]: 'vanished',
  [Ended.Removed]: 'removed',
  [Ended.Replaced]: 'replaced',
  [Ended.Renamed]: 'renamed',
};

/** The paths that one link has had since the position `first`, oldest first. Each move of a directory above starts another. */
export function spansOf(links: Links, finder: PathFinder, link: LinkId, first: number): NameSpan[] {
  const { name, began, startRow, ended, endRow } = links.table.columns;
  const directory = finder.directoryOf(link);
  const { rows } = links.order;
  let span: NameSpan = {
    path: finder.pathIn(directory, name[link], links.until(link) - 1),
    began: BEGINNINGS[began[link]],
    startRow: began[link] === Began.Seen ? rows[first] : startRow[link],
    ended: ENDINGS[ended[link]],
    endRow: links.isOpen(link) ? -1 : endRow[link],
  };
  const spans = [span];
  for (let moves = 0; moves < MOST_MOVES && finder.since(directory) > first; moves++) {
    const moved = finder.since(directory) - 1;
    const row = rows[moved];
    const path = finder.pathIn(directory, name[link], moved);
    if (path === span.path) continue;
    const later = span;
    span = { ...later, path, ended: 'moved', endRow: row };
    later.began = 'moved';
    later.startRow = row;
    spans.push(span);
  }
  return spans.reverse();
}
