/** One line of the result. */
export interface Result {
  measure: string;
  figure: string;
  target: string;
  /** A string says why the target could not be judged. */
  met: boolean | string;
}

/** NaN if there are no values. */
export function median(values: number[]): number {
  const sorted = values.toSorted((one, other) => one - other);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function atMost(measure: string, value: number, limit: number, unit: string): Result {
  if (Number.isNaN(value)) return { measure, figure: '', target: `${limit} ${unit}`, met: 'not measured' };
  return { measure, figure: `${value.toFixed(0)} ${unit}`, target: `${limit} ${unit}`, met: value <= limit };
}

/** `theirs` is NaN if there was nothing to compare with. */
export function ratioAtMost(
  measure: string,
  [ours, theirs]: [number, number],
  limit: number,
  whose: string,
  unit: 's' | 'MB' = 's',
): Result {
  const amount = (value: number) => `${value.toFixed(unit === 's' ? 2 : 0)} ${unit}`;
  const target = `${limit} x ${whose}`;
  if (Number.isNaN(ours)) return { measure, figure: '', target, met: 'not measured' };
  if (Number.isNaN(theirs)) return { measure, figure: amount(ours), target, met: `no figure for ${whose}` };
  const figure = `${amount(ours)} / ${amount(theirs)} = ${(ours / theirs).toFixed(2)}`;
  return { measure, figure, target, met: ours / theirs <= limit };
}

export function equal(measure: string, found: number, expected: number): Result {
  const [figure, target] = [found, expected].map((count) => count.toLocaleString('en'));
  return { measure, figure, target, met: found === expected };
}

/** A Markdown table, lined up so that it also reads well on a terminal. */
export function table(lines: string[][]): string {
  const widths = lines[0].map((_, column) => Math.max(...lines.map((line) => line[column].length)));
  const [head, ...body] = lines.map((line) => line.map((cell, column) => cell.padEnd(widths[column])));
  const rule = widths.map((width) => '-'.repeat(width));
  return [head, rule, ...body].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

export function resultsTable(results: Result[]): string {
  const verdict = (met: Result['met']) => (met === true ? 'met' : met === false ? 'MISSED' : met);
  return table([
    ['Measure', 'Figure', 'Target', 'Result'],
    ...results.map(({ measure, figure, target, met }) => [measure, figure, target, verdict(met)]),
  ]);
}
