import type { PacketView } from '../capture';
import { CAPTURE_LIMITS } from '../limits';
import type { ReportBuilder } from '../report';
import type { Window } from '../window';

/** A format of capture file. To add one, write its reader and list it in `index.ts`. */
export interface Format {
  name: string;
  /** `head` is the start of the file, and may be short. */
  matches(head: Uint8Array): boolean;
  Reader: new (window: Window, name: string, report: ReportBuilder) => PacketReader;
}

/** What a reader makes of a position: a record starts there, none does, or it needs more bytes to tell. */
export type Verdict = 'record' | 'garbage' | 'more';

/** Splits one file into packets, and finds its way again after corrupt bytes. */
export abstract class PacketReader {
  readonly packet: PacketView;
  /** The address of the file's first byte. */
  address = 0;
  /** Where the corrupt stretch that is being passed over began, or -1. */
  protected lostAt = -1;
  private readonly corrupt = { stretches: 0, bytes: 0, firstAt: 0 };

  constructor(
    readonly window: Window,
    protected readonly name: string,
    protected readonly report: ReportBuilder,
  ) {
    // Fields that outgrow small integers start as doubles, so that the object's shape never changes.
    this.packet = {
      bytes: window.bytes,
      view: window.view,
      start: 0,
      end: 0,
      wireLength: 0,
      linkType: 0,
      seconds: -0,
      nanoseconds: 0,
      frame: 0,
      base: -0,
    };
  }

  /** Makes `packet` the next one, or returns false if the window holds no more. */
  abstract next(): boolean;

  /** Judges the bytes at the window's position strictly, for a reader that has lost its way. */
  protected abstract judge(): Verdict;

  /** Reads on. Returns false, having reported any damage, once the file has no more. */
  async refill(): Promise<boolean> {
    const { window, packet } = this;
    if (window.ended) {
      this.finish();
      return false;
    }
    if (this.lostAt >= 0 && window.position - this.lostAt > CAPTURE_LIMITS.corruptBytes) {
      const limit = `${CAPTURE_LIMITS.corruptBytes / 2 ** 20} MB`;
      const message = `${this.name} has no packet in the ${limit} after byte ${this.lostAt}, so the rest was not read.`;
      this.report.warn('limit', message);
      return false;
    }
    await window.refill();
    packet.bytes = window.bytes;
    packet.view = window.view;
    packet.base = this.address + window.start;
    return true;
  }

  /** Passes over bytes until a record starts. Returns false if the window runs out first. */
  protected recover(): boolean {
    const { window } = this;
    if (this.lostAt < 0) this.lostAt = window.start + window.at++;
    while (window.at < window.end) {
      const verdict = this.judge();
      if (verdict === 'record') {
        this.endCorruptStretch();
        return true;
      }
      if (verdict === 'more' && !window.ended) return false;
      window.at++;
    }
    return false;
  }

  private endCorruptStretch(): void {
    if (this.corrupt.stretches++ === 0) this.corrupt.firstAt = this.lostAt;
    this.corrupt.bytes += this.window.position - this.lostAt;
    this.lostAt = -1;
  }

  private finish(): void {
    const { window, name, corrupt } = this;
    if (this.lostAt >= 0) this.endCorruptStretch();
    if (corrupt.stretches > 0) {
      const places = corrupt.stretches === 1 ? '' : `in ${corrupt.stretches} places, the first `;
      this.report.warn(
        'corrupt',
        `${name} is corrupt ${places}at byte ${corrupt.firstAt}: ${corrupt.bytes} bytes were passed over, and the rest was read.`,
      );
    }
    if (window.at < window.end && !window.source.warning) {
      const part = window.position === 0 ? 'its header' : 'a packet; all that came before was read';
      this.report.warn('cut-off', `${name} is cut off in the middle of ${part}.`);
    }
  }
}
