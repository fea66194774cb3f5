import { type Remote, wrap } from 'comlink';
import type { Engine } from '../../worker/engine';
import EngineWorker from '../../worker/main?worker';
import { useStore } from './store';

// Started with the page, so that it is warm by the time that a file is dropped.
const worker = new EngineWorker();
export const engine: Remote<Engine> = wrap<Engine>(worker);

/** Fails if the worker's script cannot be loaded, in which case no question would ever be answered. */
export const engineFailure = new Promise<never>((_, reject) => {
  const fail = (): void =>
    reject(
      new Error(
        'The part of nfscope that reads captures could not be started. Reload the page, or try a newer browser.',
      ),
    );
  worker.addEventListener('error', fail);
});
// It is reported when a capture is opened, and not before.
engineFailure.catch(() => {});

// Subscribed before any component, and messages keep their order: no question can overtake its filter.
useStore.subscribe(({ filter, timeRange }, previous) => {
  if (filter !== previous.filter || timeRange !== previous.timeRange)
    // A failure shows when a view asks for its rows.
    engine.setScope(filter, timeRange).catch(() => {});
});
