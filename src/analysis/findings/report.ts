import { SEVERITIES, type Finding } from '../analysis';
import { countOf } from '../units';
import type { ListedRule, Sighting, Wording } from './rule';
import { mergeRows } from './survey/groups';
import type { Survey } from './survey/survey';
import { FINDINGS_PER_RULE } from './thresholds';

const PATHS_PER_FINDING = 20;

const countIn = (sighting: Sighting): number => sighting.count ?? sighting.rows.length;
const weightOf = (sighting: Sighting): number => sighting.weight ?? countIn(sighting);

export function bySeverity(a: Pick<Finding, 'severity'>, b: Pick<Finding, 'severity'>): number {
  return SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity);
}

/** A rule's findings, worst first: the few that matter most in full, and one for all the rest. */
export async function report(survey: Survey, rule: ListedRule): Promise<Finding[]> {
  const sightings = rule.find(survey).sort((a, b) => bySeverity(a, b) || weightOf(b) - weightOf(a));
  if (sightings.length > FINDINGS_PER_RULE)
    sightings.push(merged(survey, rule, sightings.splice(FINDINGS_PER_RULE - 1)));

  const findings: Finding[] = [];
  for (const sighting of sightings) {
    const {
      title,
      detail,
      advice,
      paths = [],
      related = [],
      severity = sighting.severity,
    } = await sighting.word();
    const stem = `${rule.name}.${sighting.rows.length > 0 ? survey.lastFrame(sighting.rows[0]) : 0}`;
    findings.push({
      id: findings.some(({ id }) => id === stem) ? `${stem}.${findings.length}` : stem,
      rule: rule.name,
      category: rule.category,
      severity,
      title,
      detail: detail.filter(Boolean).join(' '),
      advice,
      count: countIn(sighting),
      rows: mergeRows([sighting.rows, related.filter((row) => row >= 0)], survey.length),
      paths: [...new Set(paths.filter((path) => path !== null))].slice(0, PATHS_PER_FINDING),
    });
  }
  return findings;
}

function merged(survey: Survey, rule: ListedRule, rest: Sighting[]): Sighting {
  const firstRows = rest.filter(({ rows }) => rows.length > 0).map(({ rows }) => rows[0]);
  const word = async (): Promise<Wording> => {
    const worst = await rest[0].word();
    const files = worst.paths ? firstRows.slice(0, PATHS_PER_FINDING).map((row) => survey.paths.of(row)) : [];
    return {
      title: `${rule.checks}: ${countOf(rest.length, 'more case')}`,
      detail: [
        firstRows.length > 0 && `They involve ${survey.say.clients(firstRows)}.`,
        `The worst of them: ${worst.title}.`,
        ...worst.detail,
      ],
      advice: worst.advice,
      paths: [...(worst.paths ?? []), ...files],
      related: worst.related,
    };
  };
  return {
    severity: rest[0].severity,
    rows: mergeRows(
      rest.map(({ rows }) => rows),
      survey.length,
    ),
    count: rest.reduce((sum, sighting) => sum + countIn(sighting), 0),
    word,
  };
}
