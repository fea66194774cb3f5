import type { PacketView } from '../capture';
import type { Chunk } from './chunk';

/** Capturing on several queues or processors jitters by less than this. */
const SMALLEST_STEP_BACK_NS = 1e6;

/** Gives packets their time since the origin, and keeps the totals that need every packet. */
export class PacketClock {
  /** The first packet's whole second. */
  origin = 0;
  packets = 0;
  bytes = 0;
  earliest = 0;
  latest = 0;
  stepsBack = 0;
  truncatedPackets = 0;
  truncatedAt = 0;
  private previous = 0;

  stamp(packet: PacketView, chunk: Chunk): void {
    if (this.packets++ === 0) {
      this.origin = packet.seconds;
      this.earliest = this.latest = this.previous = packet.nanoseconds;
    }
    const whole = (packet.seconds - this.origin) * 1e9;
    const time = whole + packet.nanoseconds;
    chunk.time = time;
    chunk.timeRest = (packet.nanoseconds - (time - whole)) | 0;

    if (time > this.latest) this.latest = time;
    else if (time < this.earliest) this.earliest = time;
    if (time < this.previous - SMALLEST_STEP_BACK_NS) this.stepsBack++;
    this.previous = time;
    this.bytes += packet.wireLength;
    if (chunk.missing > 0) {
      this.truncatedPackets++;
      this.truncatedAt = Math.max(this.truncatedAt, packet.end - packet.start);
    }
  }
}
