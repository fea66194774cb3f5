import type { Limits } from '../base/limits';
import { viewOf } from '../xdr';
import { Chunk } from './chunk';

const SLAB_BYTES = 32 * 1024;
/** What a held chunk costs beside its bytes, so that a flood of empty ones is bounded too. */
const CHUNK_OVERHEAD = 160;

/** Copies what must outlive its packet, and keeps the account of all that the pass holds. */
export class Buffers {
  /** Whoever holds bytes adds them here, and takes them off again. */
  held = 0;
  /** A message for each limit that was passed. */
  readonly warnings = new Set<string>();
  private slab = new Uint8Array(0);
  private slabView = viewOf(this.slab);
  private used = 0;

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

  /** Copies share slabs, because an ArrayBuffer of its own costs more than copying a packet does. */
  keep(chunk: Chunk): Chunk {
    if (chunk.owned) return chunk;
    const length = chunk.end - chunk.start;
    if (this.used + length > this.slab.length) {
      this.slab = new Uint8Array(Math.max(SLAB_BYTES, length));
      this.slabView = viewOf(this.slab);
      this.used = 0;
    }
    const copy = new Chunk();
    this.slab.set(chunk.bytes.subarray(chunk.start, chunk.end), this.used);
    copy.bytes = this.slab;
    copy.view = this.slabView;
    copy.start = this.used;
    copy.end = this.used += length;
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
