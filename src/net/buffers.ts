import type { Limits } from '../base';
import { Chunk } from './chunk';
import { Slab } from './slab';

/** What a held chunk costs beside its bytes, so that a flood of empty ones is bounded too. */
const CHUNK_OVERHEAD = 160;

/** Copies what must outlive its packet, and keeps the account of all that the pass holds. */
export class Buffers {
  /** Whoever holds bytes adds them here, and takes them off again. */
  held = 0;
  /** A message for each limit that was passed. */
  readonly warnings = new Set<string>();
  private readonly slab = new Slab();

  constructor(readonly limits: Limits) {}

  static costOf(chunk: Chunk): number {
    return chunk.end - chunk.start + CHUNK_OVERHEAD;
  }

  /** True, with a warning, when holders must give up what they wait for. */
  exhausted(): boolean {
    if (this.held <= this.limits.bufferedBytes) return false;
    this.warnings.add(
      `More than ${inMebibytes(this.limits.bufferedBytes)} of traffic was waiting to be put in order, so some messages are incomplete.`,
    );
    return true;
  }

  keep(chunk: Chunk): Chunk {
    if (chunk.owned) return chunk;
    const copy = new Chunk();
    copy.start = this.slab.add(chunk.bytes, chunk.start, chunk.end);
    copy.end = copy.start + chunk.end - chunk.start;
    copy.bytes = this.slab.bytes;
    copy.view = this.slab.view;
    copy.missing = chunk.missing;
    copy.base = chunk.base + chunk.start - copy.start;
    copy.provenance = chunk.provenance;
    copy.frame = chunk.frame;
    copy.time = chunk.time;
    copy.timeRest = chunk.timeRest;
    copy.owned = true;
    return copy;
  }
}

export function inMebibytes(bytes: number): string {
  return `${bytes / 2 ** 20} MiB`;
}
