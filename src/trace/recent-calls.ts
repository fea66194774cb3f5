import { HASH_SEED, mix } from '../base';
import type { Buffers } from '../net';
import type { NoteStore } from '../protocols';
import { Flag } from './layouts';
import type { Trace } from './trace';

/** The words of an entry. PREVIOUS is the number of the entry before it in its bucket. */
const KEY = 0;
const PREVIOUS = 1;
const ROW = 2;
const CONNECTION = 3;
const DIGEST = 4;
const NOTES = 5;
const WORDS = 6;

/** An exchange that has its reply is remembered for about this many more, in case the call is sent again. */
const FIRST_SIZE = 1 << 15;
const BUCKETS_PER_ENTRY = 4;
/** A caller that uses one XID for everything would otherwise make each look-up longer than the last. */
const MOST_WITH_ONE_KEY = 16;

/**
 * Finds exchanges by their caller's address and XID: all that await a reply, and the latest of the others.
 * Entries are numbered as they come and lie in a ring, so adding one writes to memory in order, and forgetting
 * one costs nothing: a chain simply ends at a number that the ring has passed.
 */
export class RecentCalls {
  private size = FIRST_SIZE;
  private entries = new Int32Array(FIRST_SIZE * WORDS);
  private buckets = new Int32Array(FIRST_SIZE * BUCKETS_PER_ENTRY);
  /** Starts a whole lap in, so that the 0 of an empty bucket is a number that has been passed. */
  private nextNumber = FIRST_SIZE + 1;
  /** Calls that were kept in this lap of the ring because they still await a reply. */
  private survivors = 0;
  private isPastLimit = false;
  private found = 0;

  constructor(
    private readonly trace: Trace,
    private readonly notes: NoteStore,
    private readonly buffers: Buffers,
  ) {}

  /**
   * Clients count their XIDs up, in one byte order or the other. Sixteen in a row get neighbouring buckets, so
   * that only one look-up in sixteen has to wait for memory.
   */
  static keyOf(caller: number, xid: number): number {
    const run = mix(mix(mix(HASH_SEED, xid & 0xf0fffff0), caller), 0);
    return ((run & ~15) | ((xid + (xid >>> 24)) & 15)) ^ (xid << 28);
  }

  /** The slot of the newest entry with this key, or -1. It may be of another XID whose key is the same. */
  first(key: number): number {
    this.found = 0;
    return this.search(key, this.buckets[key & (this.buckets.length - 1)]);
  }

  next(key: number, slot: number): number {
    return ++this.found < MOST_WITH_ONE_KEY ? this.search(key, this.entries[slot + PREVIOUS]) : -1;
  }

  row(slot: number): number {
    return this.entries[slot + ROW] - 1;
  }

  connection(slot: number): number {
    return this.entries[slot + CONNECTION];
  }

  /** Of the call's arguments; 0 if they could not all be read. */
  digest(slot: number): number {
    return this.entries[slot + DIGEST];
  }

  notesAt(slot: number): number {
    return this.entries[slot + NOTES];
  }

  add(key: number, row: number, connection: number, digest: number, notesAt: number): void {
    const { entries } = this;
    const slot = this.slotOf(this.nextNumber);
    entries[slot + KEY] = key;
    entries[slot + ROW] = row + 1;
    entries[slot + CONNECTION] = connection;
    entries[slot + DIGEST] = digest;
    entries[slot + NOTES] = notesAt;
    this.link(slot);
    this.freeNextSlot();
  }

  private slotOf(number: number): number {
    return (number & (this.size - 1)) * WORDS;
  }

  private search(key: number, from: number): number {
    const { entries } = this;
    for (let number = from; number > this.nextNumber - this.size;) {
      const slot = this.slotOf(number);
      number = entries[slot + PREVIOUS];
      if (entries[slot + KEY] === key) return slot;
    }
    return -1;
  }

  /** Gives the entry in the next slot its number. */
  private link(slot: number): void {
    const bucket = this.entries[slot + KEY] & (this.buckets.length - 1);
    this.entries[slot + PREVIOUS] = this.buckets[bucket];
    this.buckets[bucket] = this.nextNumber++;
  }

  /** Steps over the oldest entries that still await a reply, which makes them the newest. */
  private freeNextSlot(): void {
    const { flags } = this.trace.exchanges.columns;
    for (;;) {
      const slot = this.slotOf(this.nextNumber);
      if (slot === 0) this.startLap();
      const row = this.row(slot);
      if (row < 0 || flags[row] & Flag.Reply || this.isPastLimit) return;
      if (++this.survivors * 2 > this.size) return this.makeRoom();
      this.link(slot);
    }
  }

  private startLap(): void {
    this.survivors = 0;
    const keep = this.notes.compact();
    const { entries } = this;
    for (let at = NOTES; at < entries.length; at += WORDS)
      if (entries[at] !== 0) entries[at] = keep(entries[at]);
  }

  /** Past the limit, the ring stays as it is, and forgets the oldest calls too. */
  private makeRoom(): void {
    const { limits, warnings } = this.buffers;
    if (this.size / 2 >= limits.pendingCalls) {
      this.isPastLimit = true;
      warnings.add(
        `More than ${limits.pendingCalls} calls awaited a reply, so a late reply to one of the oldest is shown without its call.`,
      );
      return;
    }
    const { entries: old, size, nextNumber } = this;
    this.size *= 2;
    this.entries = new Int32Array(old.length * 2);
    this.buckets = new Int32Array(this.buckets.length * 2);
    this.nextNumber = this.size + 1;
    this.survivors = 0;
    for (let age = 0; age < size; age++) {
      const from = ((nextNumber + age) & (size - 1)) * WORDS;
      const slot = this.slotOf(this.nextNumber);
      for (let word = 0; word < WORDS; word++) this.entries[slot + word] = old[from + word];
      this.link(slot);
    }
  }
}
