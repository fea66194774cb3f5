import { groupBy, type RowList, where } from '../../base';
import type { Model } from '../../model';
import type { Severity } from '../finding';
import { phrasesOf } from '../phrases';
import type { Case } from '../rule';

/** A way in which one exchange breaks the protocol. */
export interface Fault {
  severity: Severity;
  shows(row: number): boolean;
  /** What the server did, to follow its address. */
  title: string;
  detail(row: number): string;
  advice: string;
}

/** One case for each fault and server. A row counts under the first fault that it shows. */
export function faultCases(model: Model, rows: RowList, faults: Fault[]): Case[] {
  const say = phrasesOf(model);
  const faultOf = (row: number): number => {
    for (let at = 0; at < faults.length; at++) if (faults[at].shows(row)) return at;
    return -1;
  };
  return groupBy(
    where(rows, (row) => faultOf(row) >= 0),
    model.server,
    faultOf,
  ).map((group) => {
    const [first] = group;
    const { severity, title, detail, advice } = faults[faultOf(first)];
    return {
      severity,
      rows: group,
      describe: () => ({
        title: `${say.server(first)} ${title}`,
        detail: [
          `${say.client(first)} sent ${say.call(first)} (${say.sent(first)}).`,
          detail(first),
          say.repeats(group),
        ],
        advice,
        paths: [model.paths.of(first)],
      }),
    };
  });
}
