import { readFileSync } from 'node:fs';
import { analyze } from '../../src/findings/analysis';
import { Scope } from '../../src/worker/scope';
import { createViewQueries } from '../../src/worker/views';
import { Scenario } from '../support/scenario';
import { labTrace, traceOf } from '../support/traces';

export const MS = 1e6;

/** The views' queries on a trace, as the page would have them under a filter and a time range. */
async function viewsOf(trace) {
  const whole = new Scope(await analyze(trace));
  const under = (filter = '', timeRange = null) => {
    const scope = whole.with(filter, timeRange);
    return createViewQueries(() => scope);
  };
  const rows = (filter, timeRange = null) => [
    ...(whole.with(filter, timeRange).rows ?? Array(trace.exchanges.length).keys()),
  ];
  return { trace, span: [trace.health.start, trace.health.end], views: under(), under, rows };
}

const opened = new Map();

export function labViews(name) {
  if (!opened.has(name)) opened.set(name, labTrace(name).then(viewsOf));
  return opened.get(name);
}

export function truthOf(name) {
  return JSON.parse(readFileSync(new URL(`../captures/${name}.truth.json`, import.meta.url), 'utf8')).truth;
}

export async function scriptedViews(script) {
  const scenario = new Scenario();
  script(scenario);
  return viewsOf(await traceOf(scenario.pcap()));
}

export const sum = (values) => [...values].reduce((total, value) => total + value, 0);
