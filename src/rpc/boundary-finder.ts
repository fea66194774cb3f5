import type { Buffers, Chunk } from '../net';
import { Backlog } from './backlog';
import { CALL, REPLY } from './header';
import { FIRST_ASSIGNED_PROGRAM, Likeness, likeness } from './recognise';

/** A guess may claim a record this long: the largest transfer that a server offers, with room for its header. */
const LONGEST_GUESS = 17 * 2 ** 20;
/** This many sound marks in a row confirm a record that comes in fragments. */
const FRAGMENTS_TO_FOLLOW = 4;
/** The record mark, the XID and the message type. */
const SIGNATURE = 12;

type Verdict = 'yes' | 'no' | 'wait';

/**
 * Finds the next record in a stream that is out of step. A header can start at any byte, and file data can
 * look like one, so a guess counts only if something else agrees with it: a call that awaits this reply, a
 * segment that ends where the record does, or another header right after it. Until then, the bytes are held.
 */
export class BoundaryFinder {
  /** Captured bytes that were passed over. */
  skipped = 0;
  private readonly backlog: Backlog;
  private cursor = 0;
  private cursorStartsSegment = true;
  private mustDecide = false;

  constructor(
    private readonly buffers: Buffers,
    private readonly awaitsReply: (xid: number) => boolean,
  ) {
    this.backlog = new Backlog(buffers);
  }

  /** Once a record is found, returns the stream from its mark on. `null` for a chunk ends the stream. */
  feed(chunk: Chunk | null): Chunk[] | null {
    const { backlog } = this;
    if (chunk) backlog.push(chunk);
    this.mustDecide = chunk === null || this.buffers.exhausted();
    for (let front = backlog.front; front; front = backlog.front) {
      const from = front.start + this.cursor - backlog.frontPosition;
      const at = nextCandidate(front, from);
      this.skipped += at - from;
      if (at === front.end) {
        backlog.dropFront();
        this.cursor = backlog.frontPosition;
        this.cursorStartsSegment = true;
        continue;
      }
      this.cursor += at - from;
      this.cursorStartsSegment &&= at === from;
      const verdict = this.judge();
      if (verdict !== 'no') {
        backlog.trimFront(this.cursor);
        if (verdict === 'yes') return backlog.takeAll();
        backlog.keep();
        return null;
      }
      this.cursor++;
      this.skipped++;
      this.cursorStartsSegment = false;
    }
    return null;
  }

  private judge(): Verdict {
    const { view, start, end, atHole } = this.backlog.peek(this.cursor);
    const canWait = !atHole && !this.mustDecide;
    if (end - start < 4) return canWait ? 'wait' : 'no';
    const mark = view.getInt32(start);
    const header = headerLikeness(view, start, end);
    if (header === Likeness.No) return 'no';
    if (header !== Likeness.Sound && canWait && end - start < 4 + (mark & 0x7fffffff)) return 'wait';
    if (end - start < SIGNATURE) return 'no';

    const isReply = view.getInt32(start + 8) === REPLY;
    if (isReply && mark < 0 && this.awaitsReply(view.getInt32(start + 4))) return 'yes';
    if (header === Likeness.Possible) return 'no';
    // A call's header is distinctive. A reply's is mostly zeros, and attributes can pass for one.
    const ifUnconfirmed = !isReply || (mark < 0 && this.cursorStartsSegment) ? 'yes' : 'no';
    return this.confirm(mark, isReply) ?? ifUnconfirmed;
  }

  /** Looks at where the record would end. Null if the capture does not show that place. */
  private confirm(firstMark: number, isReply: boolean): Verdict | null {
    const { backlog } = this;
    let position = this.cursor;
    for (let mark = firstMark, followed = 0; followed < FRAGMENTS_TO_FOLLOW; followed++) {
      position += 4 + (mark & 0x7fffffff);
      if (mark < 0 && position <= backlog.end && backlog.isSegmentEnd(position)) return 'yes';
      if (position >= backlog.end) return this.mustDecide ? null : 'wait';
      const { view, start, end, atHole } = backlog.peek(position);
      const whenShort = atHole || this.mustDecide ? null : 'wait';
      if (end - start < 4) return whenShort;
      if (mark < 0) {
        const next = headerLikeness(view, start, end);
        // A reply that nobody awaits, on the side that makes the calls, is the tail of a capture being copied.
        if (isReply && end - start >= SIGNATURE && view.getInt32(start + 8) !== REPLY) return 'no';
        return next === Likeness.No ? 'no' : next === Likeness.Possible ? whenShort : 'yes';
      }
      mark = view.getInt32(start);
      if (mark === 0 || (mark & 0x7fffffff) > LONGEST_GUESS) return 'no';
    }
    return 'yes';
  }
}

/** Judges a record mark and what follows it. */
function headerLikeness(view: DataView, start: number, end: number): Likeness {
  const length = view.getInt32(start) & 0x7fffffff;
  if (length > LONGEST_GUESS) return Likeness.No;
  // Small numbers are too common in attributes to be taken for a program's.
  if (
    end - start >= 20 &&
    view.getInt32(start + 8) === CALL &&
    view.getUint32(start + 16) < FIRST_ASSIGNED_PROGRAM
  )
    return Likeness.No;
  return likeness(view, start + 4, Math.min(end, start + 4 + length), length);
}

/**
 * The first index from `from` on where a record could start, or the chunk's end. This reads every byte of
 * traffic that is not RPC, so it strides: a message type starts with three zero bytes, and looking at every
 * third byte meets one of them.
 */
function nextCandidate({ bytes, view, end }: Chunk, from: number): number {
  const last = end - SIGNATURE;
  for (let at = from; at <= last; at += 3) {
    if (bytes[at + 10] !== 0) continue;
    for (let start = at; start < at + 3 && start <= last; start++) {
      const length = view.getInt32(start) & 0x7fffffff;
      if (length !== 0 && length <= LONGEST_GUESS && view.getUint32(start + 8) <= REPLY) {
        if (headerLikeness(view, start, end) !== Likeness.No) return start;
      }
    }
  }
  for (let at = Math.max(from, last + 1); at < end; at++) if ((bytes[at] & 0x7e) === 0) return at;
  return end;
}
