import { HASH_SEED, mix } from '../base/byte-interner';
import type { Buffers } from '../net/buffers';
import { Flag } from './layouts';
import type { Notes } from './notes';
import type { Trace } from './trace';

/** The words of an entry. A row is stored plus one, so that 0 marks a free slot. */
const KEY = 0;
const ROW = 1;
const CONNECTION = 2;
const DIGEST = 3;
const NOTES = 4;
const WORDS = 5;

const FIRST_SLOTS = 1 << 10;
/** An exchange that has its reply is remembered for this many more, in case the reply is lost and the call resent. */
const REMEMBERED_ROWS = 16_384;
/** A caller that uses one XID for everything would otherwise make each look-up longer than the last. */
const MOST_WITH_ONE_KEY = 16;

/**
 * Finds exchanges by their caller's address and XID: all that await a reply, and the latest of the others.
 * Forgetting the rest keeps the table small enough to stay in the processor's cache.
 */
export class RecentCalls {
  private entries = new Int32Array(FIRST_SLOTS * WORDS);
  private mask = FIRST_SLOTS - 1;
  private count = 0;

  constructor(
    private readonly trace: Trace,
    private readonly notes: Notes,
    private readonly buffers: Buffers,
  ) {}

  static keyOf(caller: number, xid: number): number {
    return mix(mix(mix(HASH_SEED, xid), caller), 0);
  }

  /** The first slot with this key, or -1. The entry there may be of another XID whose key is the same. */
  first(key: number): number {
    return this.search(key, key & this.mask);
  }

  next(key: number, slot: number): number {
    return this.search(key, (slot + 1) & this.mask);
  }

  row(slot: number): number {
    return this.entries[slot * WORDS + ROW] - 1;
  }

  connection(slot: number): number {
    return this.entries[slot * WORDS + CONNECTION];
  }

  /** Of the call's arguments; 0 if they could not all be read. */
  digest(slot: number): number {
    return this.entries[slot * WORDS + DIGEST];
  }

  notesAt(slot: number): number {
    return this.entries[slot * WORDS + NOTES];
  }

  /** Adds an entry, or renews that of the same row and connection. */
  put(key: number, row: number, connection: number, digest: number, notesAt: number): void {
    const { entries, mask } = this;
    let slot = key & mask;
    let oldest = -1;
    let alike = 0;
    for (; entries[slot * WORDS + ROW] !== 0; slot = (slot + 1) & mask) {
      if (entries[slot * WORDS + KEY] !== key) continue;
      if (this.row(slot) === row && this.connection(slot) === connection) break;
      if (oldest < 0 || this.row(slot) < this.row(oldest)) oldest = slot;
      alike++;
    }
    if (entries[slot * WORDS + ROW] === 0) {
      if (alike >= MOST_WITH_ONE_KEY) slot = oldest;
      else this.count++;
    }
    const at = slot * WORDS;
    entries[at + KEY] = key;
    entries[at + ROW] = row + 1;
    entries[at + CONNECTION] = connection;
    entries[at + DIGEST] = digest;
    entries[at + NOTES] = notesAt;
    if (this.count * 2 > mask) this.rebuild();
  }

  private search(key: number, from: number): number {
    const { entries, mask } = this;
    for (let slot = from; entries[slot * WORDS + ROW] !== 0; slot = (slot + 1) & mask) {
      if (entries[slot * WORDS + KEY] === key) return slot;
    }
    return -1;
  }

  private rebuild(): void {
    const old = this.entries;
    const { flags } = this.trace.exchanges.columns;
    const recent = this.trace.exchanges.length - REMEMBERED_ROWS;
    const oldestPending = this.oldestPendingRow();
    const isKept = (row: number): boolean =>
      row >= 0 && (row >= recent || (row >= oldestPending && (flags[row] & Flag.Reply) === 0));
    this.count = 0;
    for (let at = 0; at < old.length; at += WORDS) if (isKept(old[at + ROW] - 1)) this.count++;

    let slots = FIRST_SLOTS;
    while (slots < this.count * 4) slots *= 2;
    const entries = (this.entries = new Int32Array(slots * WORDS));
    const mask = (this.mask = slots - 1);
    const keepNotes = this.notes.compact();
    for (let at = 0; at < old.length; at += WORDS) {
      if (!isKept(old[at + ROW] - 1)) continue;
      let slot = old[at + KEY] & mask;
      while (entries[slot * WORDS + ROW] !== 0) slot = (slot + 1) & mask;
      for (let word = 0; word < NOTES; word++) entries[slot * WORDS + word] = old[at + word];
      if (old[at + NOTES] !== 0) entries[slot * WORDS + NOTES] = keepNotes(old[at + NOTES]);
    }
  }

  private oldestPendingRow(): number {
    const { limits, warnings } = this.buffers;
    if (this.count < limits.pendingCalls + REMEMBERED_ROWS * 4) return 0;
    warnings.add(
      `More than ${limits.pendingCalls} calls awaited a reply, so a late reply to one of the oldest is shown without its call.`,
    );
    return this.trace.exchanges.length - limits.pendingCalls / 2;
  }
}
