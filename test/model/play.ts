import { Model } from '../../src/model/model';
import { Scenario } from '../support/scenario';
import { traceOf } from '../support/traces';
import { Client, handleOf } from './client';

export const TOP = 1;

/** Runs a script in which file TOP is mounted as /export, in row 0. */
export async function play(script: (client: Client, scenario: Scenario) => void) {
  const scenario = new Scenario();
  const client = new Client(scenario);
  client.mount('/export', TOP);
  script(client, scenario);
  return analysed(await traceOf(scenario.pcap()));
}

export function analysed(trace) {
  const model = new Model(trace);
  const { paths } = model;
  const byHex = new Map<string, number>();
  for (let handle = trace.handles.end - 1; handle > 0; handle--) byHex.set(trace.handles.hex(handle), handle);
  const id = (file: number | string) => byHex.get(typeof file === 'string' ? file : handleOf(file));
  const rows = [...Array(trace.exchanges.length).keys()];
  return {
    model,
    trace,
    paths,
    id,
    rows,
    label: (file: number) => `<FH=${trace.handles.snoopHash(id(file))}>`,
    /** Every row's path, after the mount. */
    shown: () => rows.slice(1).map((row) => paths.of(row)),
    nameOf: (row: number) => trace.kinds[trace.exchanges.columns.kind[row]].name,
    named: (path: string) => [...byHex.values()].find((handle) => paths.final(handle).includes(path)),
  };
}
