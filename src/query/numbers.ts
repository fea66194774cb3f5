// Numbers as they are written in a filter.
import type { Trace } from '../trace';
import { FilterError, nearest } from './error';
import type { Token } from './lexer';

const AMOUNT = /^([-−–]?)(\d+\.?\d*|\.\d+)\s*(\p{L}*)$/u;
/** Powers of ten. The two letters for micro look the same and are both in use. */
const DURATION_UNITS = new Map(
  Object.entries({ ns: 0, us: 3, '\u00b5s': 3, '\u03bcs': 3, ms: 6, s: 9, '': 9 }),
);
/** As dd has them: a bare letter counts in 1024s, like the sizes that NFS uses. */
const SIZE_UNITS = new Map([
  ['', 1],
  ['b', 1],
  ...[...'kmgt'].flatMap((letter, step): [string, number][] => [
    [letter, 1024 ** (step + 1)],
    [`${letter}ib`, 1024 ** (step + 1)],
    [`${letter}b`, 1000 ** (step + 1)],
  ]),
]);
const DATE_AND_TIME =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?:(:\d\d)(?:\.(\d{1,9}))?)?)? ?(Z|UTC|[+-]\d\d:?\d\d)?$/i;

export function isUnit(word: string): boolean {
  return DURATION_UNITS.has(word.toLowerCase()) || SIZE_UNITS.has(word.toLowerCase());
}

/** Decimal, or hex after `0x`; NaN for anything else. */
export function wholeNumber(text: string): number {
  return /^(\d+|0x[\da-f]+)$/i.test(text) ? Number(text) : NaN;
}

export function parseWhole(value: Token): number {
  const number = wholeNumber(value.text);
  if (Number.isNaN(number)) throw new FilterError(`\`${value.text}\` is not a whole number.`, value);
  return number;
}

function parseAmount(
  value: Token,
  units: Map<string, number>,
  what: string,
  usual: string[],
): [string, number] {
  const [, sign, digits, unit] = AMOUNT.exec(value.text) ?? [];
  if (digits === undefined) throw new FilterError(`\`${value.text}\` is not ${what}.`, value);
  const scale = units.get(unit.toLowerCase());
  if (scale !== undefined) return [(sign && '-') + digits, scale];
  const meant = /^mi?n/i.test(unit) ? undefined : nearest(unit, usual);
  throw new FilterError(`The units here are ${usual.join(', ')}.`, value, meant && sign + digits + meant);
}

/** In nanoseconds. Without a unit it is seconds, as in Wireshark. */
export function parseDuration(value: Token, what = 'a duration, such as `10ms`'): number {
  const [digits, exponent] = parseAmount(value, DURATION_UNITS, what, ['ms', 's', 'us', 'ns']);
  // Multiplying would make 1.1ms a little more than 1,100,000 ns.
  return Number(`${digits}e${exponent}`);
}

export function parseSize(value: Token): number {
  if (!Number.isNaN(wholeNumber(value.text))) return Number(value.text);
  const [digits, scale] = parseAmount(value, SIZE_UNITS, 'a size, such as `32k`', ['k', 'M', 'G', 'T']);
  return Number(digits) * scale;
}

/** A duration since the first packet, or a date and time, as a value of the trace's `time` column. */
export function parseTime(value: Token): (trace: Trace) => number {
  const [, date, minute = '00:00', second = ':00', fraction = '', zone = 'Z'] =
    DATE_AND_TIME.exec(value.text) ?? [];
  if (date === undefined) {
    const elapsed = parseDuration(value, 'a time, such as `1.5s` into the capture or `2026-01-05T09:30:00Z`');
    return (trace) => trace.health.start + elapsed;
  }
  const offset = /^[+-]/.test(zone) ? `${zone.slice(0, 3)}:${zone.slice(-2)}` : 'Z';
  const seconds = Date.parse(`${date}T${minute}${second}${offset}`) / 1000;
  // Date.parse rolls the 30th of February over into March.
  if (Number.isNaN(seconds) || !new Date(date).toISOString().startsWith(date))
    throw new FilterError(`There is no such time as \`${value.text}\`.`, value);
  return (trace) => (seconds - trace.origin) * 1e9 + Number(fraction.padEnd(9, '0'));
}
