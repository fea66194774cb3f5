import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { completeFilter } from '../../src/query/complete';
import { FilterError } from '../../src/query/error';
import { FILTER_NAMES } from '../../src/query/fields';
import { compileGlob } from '../../src/query/glob';
import { compileFilter } from '../../src/query/parser';
import { selectionOf } from '../../src/query/selection';
import { labAnalysis } from '../output/support';

function errorOf(text) {
  try {
    compileFilter(text);
  } catch (error) {
    if (error instanceof FilterError) return error;
    throw error;
  }
  return null;
}

describe('a mistake', () => {
  it.each([
    ['prco == WRITE', 'prco', 'proc'],
    ['latnecy > 1ms', 'latnecy', 'latency'],
    ['ip.src == 192.0.2.1', 'ip.src', 'client'],
    ['proc == WRTIE', 'WRTIE', 'WRITE'],
    ['proc == WRIT', 'WRIT', 'WRITE'],
    ['proc in {READ LOKUP}', 'LOKUP', 'LOOKUP'],
    ['status == STAEL', 'STAEL', 'STALE'],
    ['stable == unstabel', 'unstabel', 'UNSTABLE'],
    ['program == MUONT', 'MUONT', 'MOUNT'],
    ['finding == stale-handel.576', 'stale-handel', 'stale-handle'],
    ['path contians x', 'contians', 'contains'],
    ['proc == READ adn failed', 'adn', 'and'],
    ['failed & orphan', '&', '&&'],
    ['latency > 10msec', '10msec', '10ms'],
    ['frame in {9..1}', '9..1', '1..9'],
    ['version == 4.1', '4.1', '4'],
    ['server == 192.0.2.1:2049', '192.0.2.1:2049', '192.0.2.1'],
  ])('in `%s` is pointed at, with the nearest word', (text, wrong, suggestion) => {
    const error = errorOf(text);
    expect([text.slice(error.start, error.end), error.suggestion]).toEqual([wrong, suggestion]);
    expect(errorOf(text.slice(0, error.start) + suggestion + text.slice(error.end))).toBeNull();
  });

  it.each([
    ['(failed', '(', 'never closed'],
    ['failed)', ')', 'closes nothing'],
    ['name == "a', '"a', 'never closed'],
    ['proc in {READ', '{', 'never closed'],
    ['proc ==', '', 'Expected a value'],
    ['failed &&', '', 'Expected a field'],
    ['path > a', '>', 'takes'],
    ['failed == 1', '==', 'stands alone'],
    ['client == 192.0.2.300', '192.0.2.300', 'not an address'],
    ['client == 192.0.2.0/33', '192.0.2.0/33', '32 bits'],
    ['count > 10ms', '10ms', 'units'],
    ['time > 2026-02-30', '2026-02-30', 'no such time'],
    ['path matches "\\.o$"', '"\\.o$"', 'glob'],
    ['handle == big.dat', 'big.dat', 'hex'],
    ['finding == \\', '\\', 'a rule'],
    ['constructor == 1', 'constructor', 'no field'],
  ])('in `%s` is explained', (text, wrong, words) => {
    const error = errorOf(text);
    expect(text.slice(error.start, error.end)).toBe(wrong);
    expect(error.message).toContain(words);
  });

  it('is all that a huge filter can be', () => {
    expect(errorOf('('.repeat(20_000)).message).toContain('nest');
    expect(errorOf('!'.repeat(20_000)).message).toContain('nest');
    expect(errorOf('a '.repeat(20_000)).message).toContain('conditions');
    expect(errorOf('a'.repeat(60_000)).message).toContain('characters');
  });

  it('is the only way in which any text can fail', async () => {
    const analysis = await labAnalysis('v3-locks');
    const pieces =
      '== != > in contains matches not && || ( ) { } , .. " \\ 1 0x2 10ms 4k ok READ a* [ ::1 / @ 00F6'.split(
        ' ',
      );
    const piece = fc.oneof(
      fc.constantFrom(...FILTER_NAMES),
      fc.constantFrom(...pieces),
      fc.string({ maxLength: 3 }),
    );
    const comparison = fc.tuple(
      fc.constantFrom(...FILTER_NAMES),
      fc.constantFrom(...pieces.slice(0, 6)),
      piece,
    );
    const property = fc.property(fc.oneof(fc.array(piece, { maxLength: 6 }), comparison), (parts) => {
      const text = parts.join(' ');
      const error = errorOf(text);
      if (error) expect(error.start <= error.end && error.end <= text.length).toBe(true);
      else selectionOf(analysis, { filter: text });
      expect(completeFilter(analysis, text, text.length).end).toBe(text.length);
    });
    fc.assert(property, { seed: 3, numRuns: 1500 });
  });
});

describe('a glob', () => {
  it('matches what the same regular expression does', () => {
    const parts = {
      '*': '.*',
      '?': '.',
      a: 'a',
      b: 'b',
      '😀': '😀',
      '[ab]': '[ab]',
      '[!a]': '[^a]',
      '[*]': '\\*',
    };
    const text = fc.string({ unit: fc.constantFrom('a', 'b', '*', '/', '😀'), maxLength: 6 });
    const property = fc.property(
      fc.array(fc.constantFrom(...Object.keys(parts)), { maxLength: 5 }),
      text,
      (glob, name) => {
        const expression = new RegExp(`^${glob.map((part) => parts[part]).join('')}$`, 'u');
        expect(compileGlob(glob.join(''))(name)).toBe(expression.test(name));
      },
    );
    fc.assert(property, { seed: 4, numRuns: 3000 });
  });

  it('does not backtrack', () => {
    expect(compileGlob(`${'*a'.repeat(200)}*b`)('a'.repeat(5000))).toBe(false);
  });
});
