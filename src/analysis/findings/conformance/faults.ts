import type { Severity } from '../../analysis';
import type { Sighting } from '../rule';
import { groupBy, where, type RowList } from '../survey/groups';
import type { Survey } from '../survey/survey';

/** A way in which one exchange breaks the protocol. */
export interface Fault {
  severity: Severity;
  shows(row: number): boolean;
  /** What the server did, to follow its address. */
  title: string;
  detail(row: number): string;
  advice: string;
}

/** One sighting for each fault and server. A row counts under the first fault that it shows. */
export function sightFaults(survey: Survey, rows: RowList, faults: Fault[]): Sighting[] {
  const { say } = survey;
  const faultOf = (row: number): number => {
    for (let at = 0; at < faults.length; at++) if (faults[at].shows(row)) return at;
    return -1;
  };
  return groupBy(
    where(rows, (row) => faultOf(row) >= 0),
    survey.server,
    faultOf,
  ).map((group) => {
    const [first] = group;
    const { severity, title, detail, advice } = faults[faultOf(first)];
    return {
      severity,
      rows: group,
      word: () => ({
        title: `${say.server(first)} ${title}`,
        detail: [
          `${say.client(first)} sent ${say.call(first)} (${say.sent(first)}).`,
          detail(first),
          say.repeats(group),
        ],
        advice,
        paths: [survey.paths.of(first)],
      }),
    };
  });
}
