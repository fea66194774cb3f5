/** What the page and the worker both speak of. */
import type { LinkState } from '../output/link';

/** Nanoseconds since the trace's origin. */
export type TimeRange = [from: number, to: number];

export type Sort = NonNullable<LinkState['sort']>;

/** A file of a capture, at hand or to be fetched. Only a `foreign` one may come from another origin. */
export type Input = File | { url: string; foreign: boolean };

export interface CaptureStatus {
  /** Differs for each opening, also of the same capture. */
  serial: number;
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
  clients: number;
  servers: number;
  /** Every call, callbacks too, came from one address, or went to one. */
  oneCaller: boolean;
  oneCallee: boolean;
  /** Of the clients and servers, in characters. */
  longestAddress: number;
  /** Those that are errors or warnings. */
  findings: number;
  /** Why some of the input was not read. */
  warnings: string[];
  stopped: boolean;
}

/** What must come before reading: the bytes fetched so far, or how much of an archive has been expanded. */
export interface Preparation {
  fetched?: number;
  expanded?: number | null;
}

export type OpeningListener = (news: Preparation | CaptureStatus) => void;

/** A `FilterError` as plain data. */
export interface FilterMistake {
  message: string;
  start: number;
  end: number;
  suggestion?: string;
}

export interface Opened {
  capture: CaptureStatus;
  /** The inputs, if all of them are at hand. */
  files: File[];
  /** Where the exchange that was looked at during the pass has ended up. */
  selected: number | null;
}

/** How many rows a list asks for before it has measured itself: a large screenful, and a margin. */
export const FIRST_ROWS = 64;
