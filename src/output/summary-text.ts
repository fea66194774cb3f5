import type { Colors } from './colors';
import { visible } from './escape';
import type { FindingSummary, Summary } from './summary';
import { factLines, latencyTables, noFindings, type FigureTable } from './summary-parts';

const SEVERITY_COLORS = { error: 'red', warning: 'yellow', info: 'cyan' } as const;
const INDENT = '  ';
const SEVERITY_WIDTH = 9;
const LABEL_WIDTH = 11;

/** Escapes the text and breaks it at spaces. `lead` stands before the first line, in `indent` columns. */
function paragraph(
  text: string,
  indent: number,
  width: number,
  paint = (line: string) => line,
  lead = '',
): string[] {
  const lines: string[] = [];
  for (const word of visible(text).split(' ')) {
    const last = lines.length - 1;
    if (last >= 0 && INDENT.length + indent + lines[last].length + word.length < width)
      lines[last] += ` ${word}`;
    else lines.push(word);
  }
  return lines.map((line, at) => INDENT + (at === 0 && lead ? lead : ' '.repeat(indent)) + paint(line));
}

function findingLines(finding: FindingSummary, colors: Colors, width: number): string[] {
  const { severity, title, detail, advice, exchanges, filter } = finding;
  const lead = colors[SEVERITY_COLORS[severity]](severity.padEnd(SEVERITY_WIDTH));
  return [
    ...paragraph(title, SEVERITY_WIDTH, width, colors.bold, lead),
    ...paragraph(detail, SEVERITY_WIDTH, width),
    ...paragraph(`What to try: ${advice}`, SEVERITY_WIDTH, width),
    ...(exchanges.length > 0 ? paragraph(`--filter '${filter}'`, SEVERITY_WIDTH, Infinity, colors.dim) : []),
    '',
  ];
}

function findingsSection(summary: Summary, colors: Colors, width: number): string[] {
  if (summary.findings.length > 0)
    return summary.findings.flatMap((finding) => findingLines(finding, colors, width));
  const { verdict, checked } = noFindings(summary);
  if (!checked) return [INDENT + verdict, ''];
  return [INDENT + colors.green(verdict), ...paragraph(checked, 0, width, colors.dim), ''];
}

function tableLines({ title, cells }: FigureTable, colors: Colors): string[] {
  const widths = cells[0].map((_, column) =>
    cells.reduce((most, row) => Math.max(most, row[column].length), 0),
  );
  const [heading, ...rows] = cells.map(
    (row) =>
      INDENT +
      row.map((cell, at) => (at === 0 ? cell.padEnd(widths[at]) : cell.padStart(widths[at]))).join('  '),
  );
  return [colors.bold(title), colors.dim(heading), ...rows.map(visible), ''];
}

/** The summary for a terminal that is `width` columns wide. */
export function summaryText(summary: Summary, colors: Colors, width = 100): string {
  const facts = factLines(summary);
  return [
    colors.bold('Findings'),
    ...findingsSection(summary, colors, width),
    colors.bold('Capture'),
    ...facts.flatMap(([label, text]) => {
      const paint = label === 'Warning' ? colors.yellow : colors.dim;
      return paragraph(text, LABEL_WIDTH, width, undefined, paint(label.padEnd(LABEL_WIDTH)));
    }),
    '',
    ...latencyTables(summary).flatMap((table) => tableLines(table, colors)),
  ].join('\n');
}
