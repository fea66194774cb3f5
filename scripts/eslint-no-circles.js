// An ESLint rule against import circles. The ones in plugins pass over imports of types, which tie files together too.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

function importsIn(file, text) {
  return ts.preProcessFile(text).importedFiles.flatMap(({ fileName, pos }) => {
    if (!fileName.startsWith('.')) return [];
    const base = resolve(dirname(file), fileName);
    const target = ['.ts', '.tsx', '/index.ts'].map((ending) => base + ending).find(existsSync);
    return target ? [{ target, pos }] : [];
  });
}

const known = new Map();

function importsOf(file) {
  const text = readFileSync(file, 'utf8');
  if (known.get(file)?.text !== text) known.set(file, { text, imports: importsIn(file, text) });
  return known.get(file).imports;
}

/** The files that lead from one to another, or null. */
function wayFrom(file, goal, seen) {
  if (file === goal) return [file];
  if (seen.has(file)) return null;
  seen.add(file);
  for (const { target } of importsOf(file)) {
    const way = wayFrom(target, goal, seen);
    if (way) return [file, ...way];
  }
  return null;
}

export const noCircles = {
  meta: { type: 'problem', schema: [], messages: { circle: 'This import closes a circle: {{way}}.' } },
  create: ({ cwd, filename, sourceCode, report }) => ({
    Program() {
      const seen = new Set();
      for (const { target, pos } of importsIn(filename, sourceCode.text)) {
        const way = wayFrom(target, filename, seen)?.map((file) => relative(cwd, file));
        if (way)
          report({
            loc: sourceCode.getLocFromIndex(pos),
            messageId: 'circle',
            data: { way: way.join(' → ') },
          });
      }
    },
  }),
};
