import { type Remote, wrap } from 'comlink';
import type { Engine } from '../../worker/engine';
import EngineWorker from '../../worker/main?worker';
import { useStore } from './store';

// Started with the page, so that it is warm by the time that a file is dropped.
export const engine: Remote<Engine> = wrap<Engine>(new EngineWorker());

// Subscribed before any component, and messages keep their order: no question can overtake its filter.
useStore.subscribe(({ filter, timeRange }, previous) => {
  if (filter !== previous.filter || timeRange !== previous.timeRange) void engine.setScope(filter, timeRange);
});
