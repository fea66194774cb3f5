import { classByKind } from '../../query';
import { failedOutcomes, isUnanswered, type TimeRange, type Trace } from '../../trace';
import type { Lanes } from './lanes';

/** One exchange or, where they are too close to tell apart, several. */
export interface Bar {
  lane: number;
  /** Calls that are in flight together lie on different tracks of their lane. */
  track: number;
  start: number;
  /** When the last of its calls was sent. */
  lastStart: number;
  end: number;
  /** The slowest, and the position of its class in CLASSES. */
  row: number;
  class: number;
  count: number;
  failures: number;
  unanswered: number;
}

export interface Waterfall {
  bars: Bar[];
  /** How many tracks each lane needs. */
  tracks: number[];
}

const ALL_TRACKS = 128;
const LEAST_TRACKS = 4;
const MOST_TRACKS = 32;

/**
 * `rows` must be in order of time. Calls shorter than a slot that start in the same slot share a bar, so the
 * number of bars depends on the size of the picture and not on that of the capture.
 */
export function waterfallOf(
  trace: Trace,
  rows: Uint32Array,
  { keys, laneOf, lanes }: Lanes,
  [from, to]: TimeRange,
  slots: number,
): Waterfall {
  const { time, latency, kind, outcome } = trace.exchanges.columns;
  const classes = classByKind(trace);
  const failed = failedOutcomes(trace);
  const slot = (to - from + 1) / slots;
  const depth = Math.min(Math.max(Math.floor(ALL_TRACKS / lanes.length), LEAST_TRACKS), MOST_TRACKS);
  const busyUntil = new Float64Array(lanes.length * depth).fill(-Infinity);
  const lastBar = new Int32Array(busyUntil.length);
  /** Until when a track's last bar takes in more calls. */
  const openUntil = new Float64Array(busyUntil.length).fill(-Infinity);
  const tracks = lanes.map(() => 1);
  const bars: Bar[] = [];

  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    const start = time[row];
    const wait = latency[row] > 0 ? latency[row] : 0;
    const end = start + wait;
    const lane = laneOf[keys[row]];
    let track = 0;
    while (track < depth - 1 && busyUntil[lane * depth + track] > start) track++;
    const place = lane * depth + track;
    const crowded = busyUntil[place] > start;

    if (start >= openUntil[place] || (wait >= slot && !crowded)) {
      lastBar[place] = bars.length;
      openUntil[place] = from + Math.max(Math.floor((start - from) / slot) + 1, 0) * slot;
      tracks[lane] = Math.max(tracks[lane], track + 1);
      const first = { start, lastStart: start, end, row, class: classes[kind[row]] };
      bars.push({ lane, track, ...first, count: 0, failures: 0, unanswered: 0 });
    }
    const bar = bars[lastBar[place]];
    if (wait > 0 && !(latency[bar.row] >= wait)) {
      bar.row = row;
      bar.class = classes[kind[row]];
    }
    bar.count++;
    bar.lastStart = start;
    bar.failures += failed[outcome[row]];
    if (wait === 0 && isUnanswered(trace, row)) bar.unanswered++;
    if (end > bar.end) bar.end = end;
    if (end > busyUntil[place]) busyUntil[place] = end;
  }
  return { bars, tracks };
}
