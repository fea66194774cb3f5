import { PacketReader, type Verdict } from './reader';

/** tcpdump's largest snap length is 256 kB; the rest is room for offloaded giants. */
export const USUAL_PACKET_BYTES = 2 ** 20;
/** A longer step of the clock between two packets is believed only if the next record bears it out. */
const USUAL_STEP_SECONDS = 86_400;
/** How far the clock may have moved across a corrupt stretch. */
const LOST_SECONDS = 366 * 86_400;

const isNear = (a: number, b: number): boolean => Math.abs(a - b) < USUAL_STEP_SECONDS;

/**
 * Reads formats whose records have no mark or checksum, only lengths and a time: pcap and snoop. A header is
 * taken on trust while it is ordinary. Any other must be followed by one that is.
 */
export abstract class TimedRecordReader extends PacketReader {
  protected headerBytes = 0;
  /** Of the latest record; NaN, which is near no time, before the first. */
  private seconds = NaN;
  /** From before the latest jump, which may itself have been corruption. */
  private secondsBeforeJump = NaN;
  private started = false;

  /** The record's whole length if its header is ordinary, else 0. */
  protected abstract ordinaryLength(at: number): number;
  /** The record's whole length if it could be read at all, else 0. */
  protected abstract possibleLength(at: number): number;
  protected abstract secondsAt(at: number): number;
  /** Fills `packet` from the record at `at`. */
  protected abstract take(at: number): void;
  /** Whether a file header starts there, as it does where files were joined with `cat`. */
  protected abstract isFileHeader(at: number): boolean;
  /** Consumes the file header at the window's position, or returns false if it needs more bytes. */
  protected abstract readFileHeader(): boolean;

  next(): boolean {
    // The path of nearly every packet: kept small, so that it is inlined into the scan's loop.
    const { window } = this;
    const at = window.at;
    if (!this.started || this.lostAt >= 0) return this.nextUnusual();
    if (!window.has(this.headerBytes)) return false;
    const length = this.ordinaryLength(at);
    const seconds = this.secondsAt(at);
    if (length === 0 || !isNear(seconds, this.seconds)) return this.nextUnusual();
    if (!window.has(length)) return false;
    this.seconds = seconds;
    this.take(at);
    window.at = at + length;
    return true;
  }

  protected stamp(seconds: number, ticks: number, ticksPerSecond: number): void {
    if (ticks >= ticksPerSecond) {
      seconds += Math.floor(ticks / ticksPerSecond);
      ticks %= ticksPerSecond;
    }
    this.packet.seconds = seconds;
    this.packet.nanoseconds = (ticksPerSecond === 1e6 ? ticks * 1000 : ticks) | 0;
  }

  private nextUnusual(): boolean {
    const { window } = this;
    for (;;) {
      const recovered = this.lostAt >= 0;
      if (recovered && !this.recover()) return false;
      if (!window.has(this.headerBytes)) return false;
      if (!this.started || this.isFileHeader(window.at)) {
        if (!this.readFileHeader()) return false;
        this.started = true;
        this.seconds = NaN;
        continue;
      }
      const length = this.possibleLength(window.at);
      const isOrdinaryFirst = Number.isNaN(this.seconds) && this.ordinaryLength(window.at) > 0;
      const verdict = recovered || isOrdinaryFirst ? 'record' : this.judgeUnusual(length);
      if (verdict === 'more') return false;
      if (verdict === 'record') {
        if (!window.has(length)) return false;
        this.secondsBeforeJump = Number.isNaN(this.seconds) ? this.secondsAt(window.at) : this.seconds;
        this.seconds = this.secondsAt(window.at);
        this.take(window.at);
        window.at += length;
        return true;
      }
      this.lostAt = window.start + window.at++;
    }
  }

  private judgeUnusual(length: number): Verdict {
    const { window } = this;
    const verdict = length > 0 ? this.judgeByNext(length) : 'garbage';
    if (verdict === 'garbage' || (verdict === 'more' && !window.ended)) return verdict;
    // At the end of the file nothing can bear a record out, so there it need only be whole.
    return window.has(length) && !this.coversRecords(length, verdict === 'record') ? 'record' : 'garbage';
  }

  /**
   * A corrupt length may end at a record by chance. Then the records that it would swallow show it up, and the
   * last of them ends there too. That matters while a clock is still at 1970, when zeros pass for a time.
   */
  private coversRecords(length: number, endsAtRecord: boolean): boolean {
    const start = this.window.at;
    if (isNear(this.secondsAt(start), this.seconds)) return false;
    for (let at = start + 1; at + this.headerBytes <= start + length; at++) {
      const inner = isNear(this.secondsAt(at), this.seconds) ? this.ordinaryLength(at) : 0;
      if (inner > 0 && (!endsAtRecord || at + inner === start + length)) return true;
    }
    return false;
  }

  /** Whether what follows a record of this length is a record too, or the end of the file. */
  private judgeByNext(length: number): Verdict {
    const { window } = this;
    const next = window.at + length;
    if (!window.has(length + this.headerBytes))
      return window.ended && next === window.end ? 'record' : 'more';
    if (this.isFileHeader(next) || this.ordinaryLength(next) > 0) return 'record';
    // Some writers get a field wrong in every record. The times tell those from headers read out of step.
    const known = Number.isNaN(this.seconds) ? this.secondsAt(window.at) : this.seconds;
    const timely = isNear(this.secondsAt(window.at), known) && isNear(this.secondsAt(next), known);
    return timely && this.possibleLength(next) > 0 ? 'record' : 'garbage';
  }

  protected judge(): Verdict {
    const { window } = this;
    if (!window.has(this.headerBytes)) return 'more';
    const length = this.ordinaryLength(window.at);
    if (length === 0) return 'garbage';
    const seconds = this.secondsAt(window.at);
    const isFarFrom = (known: number): boolean => Math.abs(seconds - known) > LOST_SECONDS;
    // After a long stretch any time will do, lest a clock that was set in it cost the rest of the file.
    const isShortStretch = window.position - this.lostAt < USUAL_PACKET_BYTES;
    if (isShortStretch && isFarFrom(this.seconds) && isFarFrom(this.secondsBeforeJump)) return 'garbage';
    const verdict = this.judgeByNext(length);
    if (verdict !== 'record' || window.at + length === window.end) return verdict;
    return isNear(this.secondsAt(window.at + length), seconds) ? 'record' : 'garbage';
  }
}
