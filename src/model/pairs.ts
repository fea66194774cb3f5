import { PairIds } from '../base';
import type { Trace } from '../trace';

/** A pair is one NFS client with one file server. */
export interface Pairs {
  count: number;
  /** Two for each connection: with its caller as the client and, for callbacks, as the server. */
  ids: Uint32Array;
}

export function pairsOf({ connections }: Trace): Pairs {
  const { client, server } = connections.columns;
  const pairs = new PairIds();
  const ids = new Uint32Array(2 * connections.length);
  for (let on = 0; on < connections.length; on++) {
    ids[2 * on] = pairs.add(client[on], server[on]);
    ids[2 * on + 1] = pairs.add(server[on], client[on]);
  }
  return { count: pairs.size, ids };
}
