import { formatCount, formatDuration } from '../../base';

export interface Tick {
  value: number;
  label: string;
}

const SECOND = 1e9;
/** Tables, filters and findings count in seconds, so the axes do too for as long as that reads well. */
const LONGEST_IN_SECONDS = 3600 * SECOND;
/** Steps that a clock would take, with the unit that each is written in. */
const LONG_UNITS = [
  { name: 'min', size: 60 * SECOND, steps: [1, 2, 5, 10, 15, 30] },
  { name: 'h', size: 3600 * SECOND, steps: [1, 2, 3, 6, 12] },
  { name: 'd', size: 86_400 * SECOND, steps: [1, 2, 5, 10, 20, 50, 100, 200] },
  { name: 'y', size: 365.25 * 86_400 * SECOND, steps: [1, 2, 5, 10, 20, 50, 100, 1000] },
];

/** The least of 1, 2 and 5 times a power of ten that is not under `least`. */
export function roundUp(least: number): number {
  const decade = 10 ** Math.floor(Math.log10(least));
  return ([1, 2, 5].find((round) => round * decade >= least) ?? 10) * decade;
}

export function multiplesOf(step: number, from: number, to: number): number[] {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, at) => (first + at) * step + 0);
}

/** `8.434 s`: nanoseconds as seconds, with enough digits to tell apart times that are `step` apart. */
export function secondsText(time: number, step: number): string {
  const decimals = Math.min(Math.max(9 - Math.floor(Math.log10(Math.max(step, 1))), 0), 9);
  const [whole, fraction] = (time / SECOND).toFixed(decimals).split('.');
  return `${formatCount(Number(whole))}${fraction ? `.${fraction}` : ''} s`;
}

/** At most `most` round times between two times since the capture's start. */
export function timeTicks(from: number, to: number, most: number): Tick[] {
  const least = Math.max((to - from) / Math.max(most, 1), 1);
  if (to - from <= LONGEST_IN_SECONDS) {
    const step = roundUp(least);
    const labelOf = (value: number): string =>
      value === 0
        ? '0'
        : to < SECOND / 10 && step * 100 > to
          ? trimmed(formatDuration(value))
          : secondsText(value, step);
    return multiplesOf(step, from, to).map((value) => ({ value, label: labelOf(value) }));
  }
  const { name, size, steps } =
    LONG_UNITS.find((unit) => unit.size * unit.steps.at(-1)! >= least) ?? LONG_UNITS[3];
  const step = size * (steps.find((each) => each * size >= least) ?? roundUp(least / size));
  return multiplesOf(step, from, to).map((value) => ({
    value,
    label: `${formatCount(value / size)} ${name}`,
  }));
}

/** A formatted quantity without the zeros that a round one ends in: `1.00 ms` becomes `1 ms`. */
export function trimmed(quantity: string): string {
  return quantity.replace(/\.0+(?= )|(?<=\.\d*[1-9])0+(?= )/, '');
}
