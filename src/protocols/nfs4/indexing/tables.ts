import type { Facts, HandleId } from '../../facts';

/** What NFSv4 learns in one exchange and needs in a later one. */
export class Nfs4Tables {
  /** By server. */
  readonly roots = new Map<number, HandleId>();
  /** The program numbers that clients have announced for callbacks. */
  readonly callbackPrograms = new Set<number>();

  rootOf(facts: Facts): HandleId {
    return this.roots.get(facts.callee) ?? facts.rootStandIn();
  }
}
