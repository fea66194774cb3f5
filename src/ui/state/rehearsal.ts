import { createContext } from 'react';
import { atRest, awaitedByUser, pause } from './rest';

/** Enough for the last answer to be drawn, and for the questions that this leads to. */
const TURN_MS = 30;

/** Lets a view that is being built out of sight have its answers one at a time, so that no task is long. */
export class Rehearsal {
  private isOn = false;
  private questionsOut = 0;
  private readonly held: (() => void)[] = [];

  /** Ends once the view has all its answers, or at `end`. */
  async run(): Promise<void> {
    this.isOn = true;
    do {
      await atRest();
      this.held.shift()?.();
      await pause(TURN_MS);
    } while (this.isOn && this.questionsOut > 0);
    this.end();
  }

  end(): void {
    this.isOn = false;
    for (const release of this.held.splice(0)) release();
  }

  async pace<T>(answer: Promise<T> | T): Promise<T> {
    if (!this.isOn) return awaitedByUser(answer);
    this.questionsOut++;
    try {
      return await answer;
    } finally {
      if (this.isOn) await new Promise<void>((release) => this.held.push(release));
      this.questionsOut--;
    }
  }
}

/** Outside a view that can be rehearsed, one that never runs. */
export const RehearsalContext = createContext(new Rehearsal());
