/** A message, with links to the earlier ones that Wireshark needs to read it. */
interface Link {
  xid: number;
  frames: readonly number[];
  last: number;
  /** The message that ends in this one's first packet. */
  before: Link | undefined;
  call: Link | undefined;
  /** How many frames the chain holds, up to and with this message. */
  size: number;
  isVisited: boolean;
}

/** About 12 MB of full-sized packets. */
const LONGEST_CHAIN = 8192;
const SLOTS = 16_384;

/**
 * Wireshark finds a record only at the start of a segment or right after another, and a reply only after its call.
 * So a message that starts in mid-segment needs those before it, back to one that starts a segment.
 */
export class LeadIns {
  private readonly byLastFrame = new Array<Link | undefined>(SLOTS).fill(undefined);
  private readonly calls = new Array<Link | undefined>(SLOTS).fill(undefined);

  /** Is told of every message. For a chosen one, visits the frames that it needs, its own too. */
  add(
    xid: number,
    isCall: boolean,
    frames: readonly number[],
    last: number,
    visit: ((frame: number) => void) | null,
  ): void {
    let before = this.byLastFrame[frames[0] % SLOTS];
    if (before?.last !== frames[0]) before = undefined;
    const size = frames.length + (before?.size ?? 0);
    // A part of a chain would be of no use to Wireshark.
    if (before && before.size > LONGEST_CHAIN) before = undefined;
    const xidSlot = Math.imul(xid, 0x9e3779b1) >>> 18;
    const call = !isCall && this.calls[xidSlot]?.xid === xid ? this.calls[xidSlot] : undefined;
    const link = {
      xid,
      frames,
      last,
      before,
      call,
      size,
      isVisited: false,
    };
    this.byLastFrame[last % SLOTS] = link;
    if (isCall) this.calls[xidSlot] = link;
    if (!visit) return;
    for (const stack: (Link | undefined)[] = [link]; stack.length > 0;) {
      const next = stack.pop();
      if (!next || next.isVisited) continue;
      next.isVisited = true;
      next.frames.forEach(visit);
      stack.push(next.before, next.call);
    }
  }
}
