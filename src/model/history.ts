import { nonZero } from '../base/ranking';
import type { HandleId } from '../protocols/facts';
import type { Trace } from '../trace/trace';
import { attributeEntriesOf } from './attributes';
import { type Bursts, burstsOf } from './bursts';
import { holdsOf } from './holds';
import type { Holds } from './holds/hold-table';
import type { NameSpan, Paths } from './paths/paths';
import { type Transfers, transfersOf } from './writes';

/** All that the capture holds on one handle. Whatever can run to millions is in columns. */
export interface History {
  names: NameSpan[];
  /** Every exchange about it by any client, in rising order; for a directory, also those about names in it. */
  rows: Uint32Array;
  /** Entries of `Trace.attributeChanges`, oldest first. `changesAt` says what each changed. */
  attributeEntries: Uint32Array;
  transfers: Transfers;
  bursts: Bursts;
  holds: Holds;
}

/** The history of a real handle. */
export function historyOf(trace: Trace, paths: Paths, handle: HandleId): History {
  const names = paths.names(handle);
  const holds = holdsOf(trace, paths, handle);
  const rows = rowsOf(trace, paths, handle, names);
  const transfers = transfersOf(trace, rows);
  return {
    names,
    rows,
    attributeEntries: attributeEntriesOf(trace, handle),
    transfers,
    bursts: burstsOf(trace, transfers),
    holds,
  };
}

function rowsOf(trace: Trace, paths: Paths, handle: HandleId, names: NameSpan[]): Uint32Array {
  const files = paths.files();
  const subjects = trace.exchanges.columns.handle;
  const chosen = new Uint8Array(files.length);
  for (let row = 0; row < files.length; row++) {
    if (files[row] === handle || subjects[row] === handle) chosen[row] = 1;
  }
  // A rename onto this file's name, or of a directory above it, is about another file and yet changes this one.
  for (const { began, startRow, ended, endRow } of names) {
    if (began !== 'seen') chosen[startRow] = 1;
    if (ended !== null) chosen[endRow] = 1;
  }
  return nonZero(chosen).slice();
}
