import { countOf } from '../base/units';
import type { Model } from '../model/model';
import { type Finding, SEVERITIES } from './finding';
import { phrasesOf } from './phrases';
import type { Case, Description, ListedRule } from './rule';
import { FINDINGS_PER_RULE } from './thresholds';

const PATHS_PER_FINDING = 20;

const countIn = (found: Case): number => found.count ?? found.rows.length;
const weightOf = (found: Case): number => found.weight ?? countIn(found);

export function bySeverity(a: Pick<Finding, 'severity'>, b: Pick<Finding, 'severity'>): number {
  return SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity);
}

/** A rule's findings, worst first: the few that matter most in full, and one for all the rest. */
export async function report(model: Model, rule: ListedRule): Promise<Finding[]> {
  const cases = rule.find(model).sort((a, b) => bySeverity(a, b) || weightOf(b) - weightOf(a));
  if (cases.length > FINDINGS_PER_RULE) cases.push(merged(model, rule, cases.splice(FINDINGS_PER_RULE - 1)));

  const findings: Finding[] = [];
  for (const found of cases) {
    const {
      title,
      detail,
      advice,
      paths = [],
      related = [],
      severity = found.severity,
    } = await found.describe();
    const stem = `${rule.name}.${found.rows.length > 0 ? model.answeredFrame(found.rows[0]) : 0}`;
    findings.push({
      id: findings.some(({ id }) => id === stem) ? `${stem}.${findings.length}` : stem,
      rule: rule.name,
      category: rule.category,
      severity,
      title,
      detail: detail.filter(Boolean).join(' '),
      advice,
      count: countIn(found),
      rows: model.order.merge([found.rows, related.filter((row) => row >= 0)]),
      paths: [...new Set(paths.filter((path) => path !== null))].slice(0, PATHS_PER_FINDING),
    });
  }
  return findings;
}

function merged(model: Model, rule: ListedRule, rest: Case[]): Case {
  const firstRows = rest.filter(({ rows }) => rows.length > 0).map(({ rows }) => rows[0]);
  const describe = async (): Promise<Description> => {
    const worst = await rest[0].describe();
    const files = worst.paths ? firstRows.slice(0, PATHS_PER_FINDING).map((row) => model.paths.of(row)) : [];
    return {
      title: `${rule.checks}: ${countOf(rest.length, 'more case')}`,
      detail: [
        firstRows.length > 0 && `They involve ${phrasesOf(model).clients(firstRows)}.`,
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
    rows: model.order.merge(rest.map(({ rows }) => rows)),
    count: rest.reduce((sum, found) => sum + countIn(found), 0),
    describe,
  };
}
