import { mix } from '../base/byte-interner';
import type { Route } from './socket';

const SLOTS = 4096;
/** A sender gives each IPv4 packet a new identification, so an equal one is a copy even after a while. */
const WINDOW_WITH_ID_NS = 200e6;
/** Without one, only haste tells a copy from a resend. */
const WINDOW_WITHOUT_ID_NS = 1e6;

/** Recognises a packet that was captured twice: on a bridge, a bond or a mirror port. */
export class DuplicateFilter {
  /** Kept by the callers, who know which copies matter. */
  count = 0;
  private readonly marks = new Int32Array(SLOTS * 2);
  private readonly times = new Float64Array(SLOTS).fill(-Infinity);

  /** `first` and `second` are words of the packet that no router changes and that tell it from its neighbours. */
  isCopy(route: Route, first: number, second: number, time: number): boolean {
    const hash = mix(mix(mix(second, route.source), route.destination), route.id);
    const slot = mix(hash, first) & (SLOTS - 1);
    const { marks, times } = this;
    if (marks[slot * 2] === hash && marks[slot * 2 + 1] === first) {
      if (Math.abs(time - times[slot]) <= (route.id === 0 ? WINDOW_WITHOUT_ID_NS : WINDOW_WITH_ID_NS))
        return true;
    }
    marks[slot * 2] = hash;
    marks[slot * 2 + 1] = first;
    times[slot] = time;
    return false;
  }
}
