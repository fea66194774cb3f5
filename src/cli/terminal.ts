import picocolors from 'picocolors';
import { type Colors, visible } from '../output';

const PROGRESS_MILLISECONDS = 150;
const CLEAR_LINE = '\r\x1b[K';

/** picocolors' own guess would colour a pipe whenever CI is set. */
function hasColors(stream: NodeJS.WriteStream): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  if (FORCE_COLOR) return FORCE_COLOR !== '0' && FORCE_COLOR !== 'false';
  return stream.isTTY === true && TERM !== 'dumb';
}

export function colorsFor(stream: NodeJS.WriteStream): Colors {
  return picocolors.createColors(hasColors(stream));
}

let progressShown = false;
let progressDue = performance.now() + PROGRESS_MILLISECONDS;

/** One line on standard error that is written over, if that is a terminal. */
export function showProgress(activity: string, fraction: number | null): void {
  if (performance.now() < progressDue) return;
  progressDue = performance.now() + PROGRESS_MILLISECONDS;
  if (!process.stderr.isTTY || process.env.TERM === 'dumb') return;
  const line = `${activity}…${fraction === null ? '' : ` ${Math.floor(fraction * 100)}%`}`;
  process.stderr.write(CLEAR_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
  progressShown = true;
}

export function clearProgress(): void {
  if (progressShown) process.stderr.write(CLEAR_LINE);
  progressShown = false;
}

/** Tells the user something on standard error. File names in it may come from an archive, so it is escaped. */
export function tell(level: 'error' | 'warning' | 'note', message: string, ...moreLines: string[]): void {
  const { red, yellow, cyan } = colorsFor(process.stderr);
  const label = { error: red, warning: yellow, note: cyan }[level](`${level}:`);
  clearProgress();
  process.stderr.write([`nfscope: ${label} ${visible(message)}`, ...moreLines.map(visible), ''].join('\n'));
}
