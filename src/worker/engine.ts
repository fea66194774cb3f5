import { proxy } from 'comlink';
import type { TimeRange } from './messages';
import type { Scope } from './scope';
import { createViewQueries } from './views';

/** All that the page can ask of the worker. */
export class Engine {
  private scope: Scope | null = null;
  readonly views = proxy(createViewQueries(() => this.current()));

  setScope(filter: string, timeRange: TimeRange | null): void {
    this.scope = this.scope?.with(filter, timeRange) ?? null;
  }

  private current(): Scope {
    if (!this.scope) throw new Error('No capture is open.');
    return this.scope;
  }
}
