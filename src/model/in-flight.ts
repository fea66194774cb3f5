import { MinHeap } from '../base';
import type { Model } from './model';

/** Counts the calls that await their replies, as time goes on. One that never got a reply is not counted. */
export class CallsInFlight {
  private readonly ends = new MinHeap();

  constructor(private readonly model: Model) {}

  at(now: number): number {
    const { ends } = this;
    while (ends.least <= now) ends.pop();
    return ends.size;
  }

  /** Takes the next call in order of time, and gives how many were in flight once it was sent. */
  add(row: number): number {
    const { time, latency } = this.model.columns;
    if (!(latency[row] >= 0)) return 0;
    const others = this.at(time[row]);
    this.ends.push(time[row] + latency[row]);
    return others + 1;
  }
}
