import { highest, nonZero } from '../../base/ranking';
import type { Rows } from '../../findings/finding';
import type { Paths } from '../../model/paths/paths';
import { failedOutcomes } from '../../trace/rows';
import type { Trace } from '../../trace/trace';

/** Columns of totals. An exchange counts for the file that `Paths.fileOf` gives. */
export interface Totals {
  calls: Uint32Array;
  failures: Uint32Array;
  bytesRead: Float64Array;
  bytesWritten: Float64Array;
  /** The sum of the latencies, in nanoseconds. */
  time: Float64Array;
}

/** The columns are indexed by handle. */
export interface FileList extends Totals {
  /**
   * In the order in which the capture first shows them. For all rows, every real handle; for a choice of
   * rows, those that they are about.
   */
  handles: Uint32Array;
}

export type FileMeasure = 'calls' | 'bytes' | 'time' | 'failures';

export function emptyTotals(length: number): Totals {
  return {
    calls: new Uint32Array(length),
    failures: new Uint32Array(length),
    bytesRead: new Float64Array(length),
    bytesWritten: new Float64Array(length),
    time: new Float64Array(length),
  };
}

export function listFiles(trace: Trace, paths: Paths, rows: Rows): FileList {
  const { kind, outcome, latency, transferred } = trace.exchanges.columns;
  const totals = emptyTotals(trace.handles.end);
  const { calls, failures, bytesRead, bytesWritten, time } = totals;
  const files = paths.files();
  const failed = failedOutcomes(trace);
  const reads = trace.kinds.map(({ action }) => action === 'read');
  const length = rows === null ? files.length : rows.length;
  for (let at = 0; at < length; at++) {
    const row = rows === null ? at : rows[at];
    const file = files[row];
    if (file === 0) continue;
    calls[file]++;
    // Most rows leave most columns alone, and a page that is never written costs no memory.
    if (failed[outcome[row]] === 1) failures[file]++;
    if (latency[row] > 0) time[file] += latency[row];
    if (transferred[row] !== 0) (reads[kind[row]] ? bytesRead : bytesWritten)[file] += transferred[row];
  }
  return { ...totals, handles: nonZero(rows === null ? realHandles(trace) : calls) };
}

/** The first `limit` handles by one measure, the highest first. Those with none of it are left out. */
export function rankFiles(list: FileList, measure: FileMeasure, limit = Infinity): Uint32Array {
  if (measure !== 'bytes') return highest(nonZero(list[measure]), list[measure], limit);
  const bytes = list.bytesRead.slice();
  for (let handle = 0; handle < bytes.length; handle++) bytes[handle] += list.bytesWritten[handle];
  return highest(nonZero(bytes), bytes, limit);
}

function realHandles({ handles }: Trace): Uint8Array {
  const real = new Uint8Array(handles.end);
  for (let handle = 1; handle < real.length; handle++)
    if (handles.standsFor(handle) === null) real[handle] = 1;
  return real;
}
