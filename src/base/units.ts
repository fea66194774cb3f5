// Numbers for people. Nothing here asks the locale, so that the same capture reads the same everywhere.

const SIZE_UNITS = ['B', 'kB', 'MB', 'GB', 'TB', 'PB', 'EB'];
const DURATION_UNITS = ['ns', 'µs', 'ms', 's'];
const NO_VALUE = '–';

/** Three significant digits in the largest unit, of units a thousand apart, that leaves at least 1. */
function scaled(value: number, units: readonly string[]): string {
  let step = 0;
  for (; Math.abs(value) >= 999.5 && step < units.length - 1; step++) value /= 1000;
  const size = Math.abs(value);
  const decimals = step === 0 || size >= 99.95 ? 0 : size >= 9.995 ? 1 : 2;
  return `${value.toFixed(decimals)} ${units[step]}`;
}

/** `17,366`. */
export function formatCount(count: number): string {
  if (!Number.isFinite(count)) return NO_VALUE;
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** `1 call`, `17,366 calls`. */
export function countOf(count: number, singular: string, plural = `${singular}s`): string {
  return `${formatCount(count)} ${count === 1 ? singular : plural}`;
}

/** `911 B`, `32.8 kB`, `1.06 GB`. */
export function formatSize(bytes: number): string {
  return Number.isFinite(bytes) ? scaled(bytes, SIZE_UNITS) : NO_VALUE;
}

/** `412 µs`, `4.10 ms`, `14.2 s`, `2 min 5 s`, `3 h 20 min`, `2 d 4 h`. */
export function formatDuration(nanoseconds: number): string {
  if (!Number.isFinite(nanoseconds)) return NO_VALUE;
  if (nanoseconds < 0) return `-${formatDuration(-nanoseconds)}`;
  if (nanoseconds < 99.95e9) return scaled(nanoseconds, DURATION_UNITS);
  const seconds = Math.round(nanoseconds / 1e9);
  if (seconds < 3600) return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
  const minutes = Math.round(seconds / 60);
  if (minutes < 2 * 1440) return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
  const hours = Math.round(minutes / 60);
  return `${formatCount(Math.floor(hours / 24))} d ${hours % 24} h`;
}
