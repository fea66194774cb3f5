import type { Analysis } from '../findings';
import { CSV_COLUMNS, type FieldValue, fieldValue } from '../query';
import { decodeExchange, type StoredExchange } from '../trace';
import { visible } from './escape';

// Also after a semicolon, where a spreadsheet in much of Europe starts a new cell.
const FORMULA = /(^|;)(?=[\s"]*[=+\-@＝＋－＠])/g;

export const CSV_HEADER = `${CSV_COLUMNS.map(({ id }) => id).join(',')}\n`;

function cellText(cell: FieldValue): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  const text = visible(cell).replace(FORMULA, "$1'");
  return /[",;]|^\s|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function csvLine(analysis: Analysis, stored: StoredExchange): string {
  const messages = decodeExchange(analysis.trace, stored);
  return `${CSV_COLUMNS.map(({ field }) => cellText(fieldValue(analysis, field, stored.row, messages))).join(',')}\n`;
}
