import type { Route } from './socket';

const SLOT_BITS = 11;
/** A sender gives each IPv4 packet a new identification, so an equal one is a copy even after a while. */
const WINDOW_WITH_ID_NS = 200e6;
/** Without an identification, a copy differs from a resend only by coming at once. */
const WINDOW_WITHOUT_ID_NS = 1e6;

/** Recognises a packet that was captured twice: on a bridge, a bond or a mirror port. */
export class DuplicateFilter {
  /** The callers count, since only they know which copies were of RPC. */
  count = 0;
  /** Each slot is two words and a time, side by side so that a look-up touches one line of the cache. */
  private readonly times = new Float64Array(2 << SLOT_BITS).fill(-Infinity);
  private readonly words = new Int32Array(this.times.buffer);

  /** `first` and `second` are words of the packet that no router changes and that tell it from its neighbours. */
  isCopy(route: Route, first: number, second: number, time: number): boolean {
    const rest =
      second ^
      Math.imul(route.source, 0x85ebca6b) ^
      Math.imul(route.destination, 0xc2b2ae35) ^
      Math.imul(route.id, 0x27d4eb2f);
    const slot = Math.imul(first ^ rest, 0x9e3779b1) >>> (32 - SLOT_BITS);
    const { words, times } = this;
    if (((words[slot * 4] ^ first) | (words[slot * 4 + 1] ^ rest)) === 0) {
      const patience = route.id === 0 ? WINDOW_WITHOUT_ID_NS : WINDOW_WITH_ID_NS;
      if (Math.abs(time - times[slot * 2 + 1]) <= patience) return true;
    }
    words[slot * 4] = first;
    words[slot * 4 + 1] = rest;
    times[slot * 2 + 1] = time;
    return false;
  }
}
