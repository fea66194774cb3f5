import { visible } from '../output';
import { compileFilter, FilterError } from '../query';
import { UsageError } from './status';

/** Turns a mistake in the filter into a message that points at it. */
export function checkFilter(text: string): void {
  try {
    compileFilter(text);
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
