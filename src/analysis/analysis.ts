import type { HandleId } from '../protocols/facts';
import type { Trace } from '../trace/trace';

/** An interned path; 0 is none. Equal ids are equal text. */
export type PathId = number;

/** Which name each handle had, and when. */
export interface Paths {
  /** What the exchange is about, as it was called then: its file, or its directory and name. */
  idOf(row: number): PathId;
  /** Ids run from 1 up to, but not including, `end`. Asking for a path can add one. */
  readonly end: number;
  text(path: PathId): string;
  /** `text(idOf(row))`, or null. */
  of(row: number): string | null;
  /** The real handle that the exchange is about: for a REMOVE, the file and not its directory. 0 if unknown. */
  fileOf(row: number): HandleId;
  /** A handle's path when `row` was sent; `<FH=01C4>` if it never had a name. */
  at(handle: HandleId, row: number): string;
  /** A handle's paths when the capture ends, and those that it had before. */
  final(handle: HandleId): string[];
  former(handle: HandleId): string[];
}

export const SEVERITIES = ['error', 'warning', 'info'] as const;
export type Severity = (typeof SEVERITIES)[number];

export interface Finding {
  /** Unique in a capture, and the same each time that it is opened: `stale-handle.576`. */
  id: string;
  rule: string;
  category: 'incident' | 'performance' | 'conformance' | 'capture';
  severity: Severity;
  title: string;
  /** What happened, to which file and client, and how we know. */
  detail: string;
  advice: string;
  count: number;
  /** All of the evidence, in rising order. Empty for a finding about the capture as a whole. */
  rows: Uint32Array;
  paths: string[];
}

export interface Analysis {
  readonly trace: Trace;
  readonly paths: Paths;
  /** Worst first. */
  readonly findings: readonly Finding[];
}

/** A choice of exchanges, or null for all of them. */
export type Rows = Uint32Array | null;
