import {
  type Buffers,
  type Chunk,
  inMebibytes,
  type Side,
  type Socket,
  SocketEvent,
  type StreamConsumer,
} from '../net';
import { BoundaryFinder } from './boundary-finder';
import { REPLY } from './header';
import type { Message, MessageSink } from './message';
import { MessageBuilder } from './message-builder';
import { isTlsRecord, Likeness, likeness } from './recognise';

const MARK = 4;
const LENGTH_BITS = 0x7fffffff;

/** Cuts one direction of a TCP connection into RPC messages by their record marks (RFC 5531, 11). */
export class RecordReader implements StreamConsumer {
  /** Set while we do not know where the next record starts. */
  private finder: BoundaryFinder | null = null;
  private builder: MessageBuilder | null = null;
  private isBuilding = false;
  private isHeaderChecked = false;
  /** The mark being read, and how many of its bytes have come. */
  private mark = 0;
  private markBytes = 0;
  /** What is left of the fragment, and the length of the record so far. */
  private remaining = 0;
  private recordLength = 0;
  /** A message has been read from this stream, so the next need only pass a light check. */
  private isProven = false;
  private isEncrypted = false;

  constructor(
    private readonly socket: Socket,
    private readonly side: Side,
    atStart: boolean,
    private readonly sink: MessageSink,
    private readonly buffers: Buffers,
    /** Shared by all streams, for messages that lie within one segment. */
    private readonly whole: Message,
  ) {
    if (!atStart) this.loseStep();
  }

  get isInStep(): boolean {
    return this.finder === null;
  }

  data(chunk: Chunk): void {
    if (this.finder === null && this.read(chunk)) return;
    if (this.isEncrypted) return;
    // Joined in mid-stream, TLS shows only by segments that start with its records.
    if (
      !this.socket.carriesRpc &&
      chunk.end - chunk.start >= MARK &&
      isTlsRecord(chunk.view.getInt32(chunk.start))
    ) {
      this.socket.carriesTls = true;
    }
    this.search([chunk]);
  }

  end(): void {
    // Ending a search can find a record, after which the step can be lost again, with more to search.
    while (this.finder && !this.isEncrypted) {
      const found = this.feedFinder(null);
      if (!found) break;
      this.search(found.reverse());
    }
    if (this.isBuilding) this.breakOff(this.remaining);
    this.builder?.release();
  }

  /** Works through a stack of chunks, searching and reading in turn. It is a loop so that no input can nest it. */
  private search(stack: Chunk[]): void {
    for (let chunk = stack.pop(); chunk && !this.isEncrypted; chunk = stack.pop()) {
      if (this.finder === null && this.read(chunk)) continue;
      const found = this.isEncrypted ? null : this.feedFinder(chunk);
      if (found) for (let at = found.length - 1; at >= 0; at--) stack.push(found[at]);
    }
  }

  private feedFinder(chunk: Chunk | null): Chunk[] | null {
    const finder = this.finder!;
    const found = finder.feed(chunk);
    if (!found) return null;
    this.finder = null;
    // The boundary is confirmed, which is the proof that this is RPC.
    this.isProven = this.socket.carriesRpc = true;
    this.socket.carriesTls = false;
    if (finder.skipped > 0)
      this.sink.event(this.socket, this.side, SocketEvent.OutOfStep, found[0], finder.skipped);
    return found;
  }

  /** Reads while in step. If the step is lost, returns false and leaves the unread rest in the chunk. */
  private read(chunk: Chunk): boolean {
    const { view, end } = chunk;
    while (chunk.start < end) {
      const at = chunk.start;
      // The usual case, kept free of copying: a whole record, in one fragment, within this segment.
      if (!this.isBuilding && end - at >= MARK + 8) {
        const mark = view.getInt32(at);
        const length = mark & LENGTH_BITS;
        if (mark < 0 && length >= 8 && length <= end - at - MARK) {
          if (!this.accepts(view, at + MARK, at + MARK + length, length)) return this.loseStep();
          chunk.start = at + MARK + length;
          this.deliver(this.whole.inPlace(chunk, at + MARK, length, this.sink.wantsFrames));
          continue;
        }
      }
      if (!this.readPart(chunk)) return this.loseStep();
    }
    if (chunk.missing > 0) this.lose(chunk);
    return true;
  }

  /** Takes a byte of a mark or a part of a fragment. False if that shows the stream to be out of step. */
  private readPart(chunk: Chunk): boolean {
    const builder = this.isBuilding ? this.builder! : this.begin();
    builder.touch(chunk);
    if (this.remaining === 0) {
      while (this.markBytes < MARK && chunk.start < chunk.end) {
        this.mark = (this.mark << 8) | chunk.bytes[chunk.start++];
        this.markBytes++;
      }
      if (this.markBytes < MARK) return true;
      if (!this.startFragment(chunk)) return false;
    }
    const count = Math.min(this.remaining, chunk.end - chunk.start);
    builder.append(chunk, chunk.start, count);
    if (!this.isHeaderChecked && builder.message.end >= 8) {
      const { view, end } = builder.message;
      if (!this.accepts(view, 0, end, this.mark < 0 ? this.recordLength : Infinity)) return false;
      this.isHeaderChecked = true;
    }
    chunk.start += count;
    this.remaining -= count;
    if (this.remaining === 0 && this.mark < 0) this.complete();
    return true;
  }

  private begin(): MessageBuilder {
    this.builder ??= new MessageBuilder(this.buffers, (head) =>
      this.sink.whatToKeep(this.socket, this.side, head),
    );
    this.builder.begin(this.sink.wantsFrames);
    this.isBuilding = true;
    this.isHeaderChecked = false;
    this.recordLength = this.markBytes = this.remaining = 0;
    return this.builder;
  }

  private startFragment(chunk: Chunk): boolean {
    const { limits, warnings } = this.buffers;
    const length = this.mark & LENGTH_BITS;
    this.markBytes = 0;
    if (this.recordLength + length <= limits.recordBytes) {
      this.remaining = length;
      this.recordLength += length;
      return true;
    }
    if (this.recordLength === 0 && isTlsRecord(this.mark)) {
      this.isEncrypted = this.socket.carriesTls = true;
    } else if (
      this.isHeaderChecked
        ? length <= limits.recordBytes
        : likeness(chunk.view, chunk.start, chunk.end, length) === Likeness.Sound
    ) {
      warnings.add(
        `A record claims more than ${inMebibytes(limits.recordBytes)}, and was not read to its end.`,
      );
    }
    return false;
  }

  private accepts(view: DataView, start: number, end: number, length: number): boolean {
    return this.isProven
      ? view.getUint32(start + 4) <= REPLY
      : likeness(view, start, end, length) !== Likeness.No;
  }

  /** The part of a chunk that was not captured. Within a fragment it costs nothing but those bytes. */
  private lose(chunk: Chunk): void {
    const { missing } = chunk;
    if (!this.isBuilding || this.remaining === 0) {
      this.loseStep();
      return;
    }
    const builder = this.builder!;
    const within = Math.min(missing, this.remaining);
    builder.touch(chunk);
    builder.lose(within);
    this.remaining -= within;
    if (this.remaining === 0 && this.mark < 0) this.complete();
    if (missing > within) this.loseStep();
  }

  private complete(): void {
    const builder = this.builder!;
    const message = builder.finish();
    this.isBuilding = false;
    const isRpc = this.isProven || likeness(message.view, 0, message.end, message.length) >= Likeness.Likely;
    if (isRpc && this.isHeaderChecked) this.deliver(message);
    builder.release();
  }

  private deliver(message: Message): void {
    this.isProven = this.socket.carriesRpc = true;
    this.sink.message(this.socket, this.side, message);
  }

  /** Hands on what there is of a message that `lacking` known bytes, and perhaps more fragments, would finish. */
  private breakOff(lacking: number): void {
    const builder = this.builder!;
    if (lacking > 0) builder.lose(lacking);
    if (lacking === 0 || this.mark >= 0) builder.abandon();
    this.complete();
  }

  private loseStep(): false {
    if (this.isBuilding) this.breakOff(0);
    this.finder = new BoundaryFinder(this.buffers, (xid) =>
      this.sink.awaitsReply(this.socket, this.side, xid),
    );
    this.markBytes = this.remaining = 0;
    return false;
  }
}
