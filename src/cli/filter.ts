import type { Analysis } from '../findings/analysis';
import type { Rows } from '../findings/finding';
import { visible } from '../output/escape';
import { applyFilter, compileFilter, FilterError } from '../query/filter';
import { UsageError } from './status';

/** Runs `work`, and turns a mistake in the filter into a message that points at it. */
function pointing<Result>(text: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof FilterError)) throw error;
    const width = (part: string): number => [...visible(part)].length;
    const marks = '^'.repeat(Math.max(1, width(text.slice(error.start, error.end))));
    throw new UsageError(`In the filter: ${error.message}`, [
      `  ${text}`,
      `  ${' '.repeat(width(text.slice(0, error.start)))}${marks}`,
    ]);
  }
}

export function chooserOf(text: string): (analysis: Analysis) => Rows {
  const filter = pointing(text, () => compileFilter(text));
  return (analysis) => pointing(text, () => applyFilter(analysis, filter));
}
