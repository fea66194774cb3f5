import { readdirSync } from 'node:fs';
import { analyze } from '../../src/findings/analysis';
import { exportExchanges } from '../../src/output/export';
import { selectionOf } from '../../src/query/selection';
import { labTrace, traceOf } from '../support/traces';

export const LAB_CAPTURES = ['../../samples', '../captures']
  .flatMap((folder) => readdirSync(new URL(folder, import.meta.url)))
  .flatMap((file) => /^(v\d.*)\.pcap(?:ng)?\.gz$/.exec(file)?.[1] ?? []);

const analyses = new Map();

export function labAnalysis(name) {
  if (!analyses.has(name)) analyses.set(name, labTrace(name).then(analyze));
  return analyses.get(name);
}

export async function analysisOf(bytes) {
  return analyze(await traceOf(bytes));
}

export function select(analysis, filter) {
  return selectionOf(analysis, { filter }).rows;
}

export async function exported(analysis, format, filter = '', options = {}) {
  const chunks = [];
  for await (const chunk of exportExchanges(analysis, select(analysis, filter), format, options))
    chunks.push(Buffer.from(chunk));
  return Buffer.concat(chunks);
}

export async function exportedLines(analysis, format, filter = '', options = {}) {
  return (await exported(analysis, format, filter, options)).toString().split('\n').slice(0, -1);
}

export async function exportedExchanges(analysis, filter = '') {
  return (await exportedLines(analysis, 'ndjson', filter)).map((line) => JSON.parse(line));
}
