// Columns that filters and sorts need and the trace does not hold. Each is made on first use, and kept.
import type { Analysis } from '../analysis/analysis';
import type { HandleId } from '../protocols/facts';
import { NameEvent } from '../trace/layouts';
import type { Handles } from '../trace/trace';

/** Keeps a result for as long as its analysis lives, and makes it again while the trace still grows. */
export function perAnalysis<T>(make: (analysis: Analysis) => T): (analysis: Analysis) => T {
  const kept = new WeakMap<Analysis['paths'], { length: number; value: T }>();
  return (analysis) => {
    const { length } = analysis.trace.exchanges;
    let entry = kept.get(analysis.paths);
    if (entry?.length !== length) kept.set(analysis.paths, (entry = { length, value: make(analysis) }));
    return entry.value;
  };
}

/** The text of each path that an exchange has, by its id. Typing a filter would build them at every key. */
export const pathTexts = perAnalysis(({ paths }) => {
  const ids = paths.ids();
  const texts = new Array<string | undefined>(paths.end).fill(undefined);
  for (let row = 0; row < ids.length; row++) if (ids[row] !== 0) texts[ids[row]] ??= paths.text(ids[row]);
  return texts;
});

export const nameTexts = perAnalysis(({ trace: { names } }) =>
  Array.from({ length: names.end }, (_, name) => (name === 0 ? '' : names.text(name))),
);

/** Both ends of each rename, and both names of each new hard link. A row's own path is only one of them. */
export const otherPaths = perAnalysis(({ trace: { nameEvents, names }, paths }) => {
  const others: { row: number; path: string }[] = [];
  const { row, event, directory, name, handle, toDirectory, toName } = nameEvents.columns;
  const add = (at: number, parent: number, child: number): void => {
    if (parent === 0 || child === 0) return;
    others.push({
      row: row[at],
      path: `${paths.at(parent, row[at]).replace(/\/$/, '')}/${names.text(child)}`,
    });
  };
  for (let at = 0; at < nameEvents.length; at++) {
    if (event[at] === NameEvent.Renamed) add(at, toDirectory[at], toName[at]);
    if (event[at] !== NameEvent.Linked) continue;
    add(at, directory[at], name[at]);
    if (handle[at] !== 0) others.push({ row: row[at], path: paths.at(handle[at], row[at]) });
  }
  return others;
});

function hashColumn(
  hashOf: (handles: Handles, handle: HandleId) => number,
): (analysis: Analysis) => Float64Array {
  return perAnalysis(({ trace: { handles } }) => {
    const hashes = new Float64Array(handles.end).fill(NaN);
    for (let handle = 1; handle < handles.end; handle++)
      if (!handles.standsFor(handle)) hashes[handle] = hashOf(handles, handle);
    return hashes;
  });
}

/** By handle; NaN for a stand-in. */
export const HANDLE_HASHES = {
  snoop: hashColumn((handles, handle) => parseInt(handles.snoopHash(handle), 16)),
  wireshark: hashColumn((handles, handle) => handles.crc32(handle)),
};

/** By handle, for those that an exchange is about: its path when the capture ends. */
export const lastPaths = perAnalysis(({ trace, paths }) => {
  const files = paths.files();
  const last = new Uint32Array(trace.handles.end);
  for (let row = 0; row < files.length; row++)
    if (files[row] !== 0) last[files[row]] ||= paths.idAt(files[row], Infinity);
  return last;
});
