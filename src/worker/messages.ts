/** What the page and the worker both speak of. */

/** Nanoseconds since the trace's origin. */
export type TimeRange = [from: number, to: number];

export interface CaptureInfo {
  /** While `reading` and `analyzing` there are rows, but no paths or findings. */
  phase: 'reading' | 'analyzing' | 'ready';
  /** How much has been read, from 0 to 1, or null if that cannot be told. */
  progress: number | null;
  names: string[];
  size: number;
  fingerprint: string;
  /** The whole second since 1970 that times count from. */
  origin: number;
  /** The earliest and the latest packet. */
  start: number;
  end: number;
  exchanges: number;
}
