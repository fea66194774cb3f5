import type { PacketView } from '../capture';

/** Up to here, the remainder in `stamp` fits a signed 32-bit integer. */
const FAST_TICKS_PER_SECOND = 2 ** 30;

/** What a pcapng file says about one interface, and how to read its clock. */
export class Interface {
  offsetSeconds = 0;
  /** Drops, as the latest statistics block counts them and as the packets' own counts add up. */
  droppedByStatistics = 0;
  droppedByPackets = 0;
  private ticksPerSecond = 1e6;
  private exactTicksPerSecond = 1_000_000n;

  constructor(
    readonly linkType: number,
    readonly snapLength: number,
  ) {}

  /** `resolution` is a negative power of ten, or of two if its top bit is set. */
  setResolution(resolution: number): void {
    this.exactTicksPerSecond = (resolution & 0x80 ? 2n : 10n) ** BigInt(resolution & 0x7f);
    this.ticksPerSecond = Number(this.exactTicksPerSecond);
  }

  /** Sets the packet's time from the two halves of a 64-bit count of ticks. */
  stamp(packet: PacketView, high: number, low: number): void {
    const perSecond = this.ticksPerSecond;
    if (perSecond > FAST_TICKS_PER_SECOND) return this.stampFinely(packet, high, low);
    // A double cannot hold nanoseconds since 1970, and BigInt is slow. So the seconds are estimated, which may
    // be one off, and the remainder is taken exactly from the low 32 bits.
    let seconds = Math.floor((high * 2 ** 32 + low) / perSecond);
    let ticks = (low - Math.imul(seconds, perSecond)) | 0;
    if (ticks < 0 || ticks >= perSecond) {
      const error = Math.floor(ticks / perSecond);
      seconds += error;
      ticks -= error * perSecond;
    }
    packet.seconds = seconds + this.offsetSeconds;
    packet.nanoseconds = (ticks * (1e9 / perSecond)) | 0;
  }

  private stampFinely(packet: PacketView, high: number, low: number): void {
    const ticks = (BigInt(high) << 32n) | BigInt(low);
    const perSecond = this.exactTicksPerSecond;
    packet.seconds = Number(ticks / perSecond) + this.offsetSeconds;
    packet.nanoseconds = Number(((ticks % perSecond) * 1_000_000_000n) / perSecond);
  }
}
