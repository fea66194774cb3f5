import { Model } from '../../src/model/model';
import { StateKind } from '../../src/protocols/facts';
import { nfs4 } from '../../src/protocols/nfs4';
import { decodeRows } from '../../src/trace/decode';
import { explanationOf } from '../../src/trace/describe';
import { exchange, op } from '../support/nfs4';
import { Scenario } from '../support/scenario';
import { traceOf } from '../support/traces';

export const [ROOT, DIRECTORY, OTHER, FILE] = ['00000001', '0000d1d1', '0000d2d2', '0000f1f1'];
export const MOUNT = [op.putrootfh(), op.getfh(ROOT), op.getattr({ type: 'NF4DIR' })];

/** Each step is a list of operations, or a function of the conversation. */
export async function play(steps, options) {
  const scenario = new Scenario(options);
  const nfs = scenario.connect(nfs4);
  for (const step of steps) {
    if (Array.isArray(step)) exchange(nfs, step);
    else step(nfs);
  }
  const trace = await traceOf(scenario.pcap());
  const paths = new Model(trace).paths;
  const { columns } = trace.exchanges;
  const rows = [...Array(trace.exchanges.length).keys()];
  const decoded = await decodeRows(trace, rows);
  const states = trace.stateEvents.columns;
  const stateOf = (token) => (token ? parseInt(trace.tokens.hex(token), 16) : 0);
  return {
    trace,
    last: {
      ...decoded.at(-1),
      ...Object.fromEntries(Object.keys(columns).map((name) => [name, columns[name][rows.length - 1]])),
      main: trace.kinds[columns.kind[rows.length - 1]].name,
      outcome: trace.outcomes[columns.outcome[rows.length - 1]],
      path: paths.of(rows.length - 1),
      file: trace.handles.hex(paths.fileOf(rows.length - 1)),
      size: trace.attributeChanges.columns.size[trace.handles.lastAttributes(paths.fileOf(rows.length - 1))],
      state: stateOf(columns.state[rows.length - 1]),
      explanation: explanationOf(trace, rows.length - 1, decoded.at(-1)).join(' '),
    },
    states: Array.from({ length: trace.stateEvents.length }, (_, at) => ({
      kind: Object.keys(StateKind).find((kind) => StateKind[kind] === states.kind[at]),
      file: trace.handles.hex(states.handle[at]),
      state: stateOf(states.state[at]),
      parent: stateOf(states.parent[at]),
      owner: states.owner[at] && trace.names.text(states.owner[at]),
      range: [states.offset[at], states.length[at]],
      exclusive: states.exclusive[at] === 1,
    })),
  };
}

export const last = async (...steps) => (await play(steps)).last;
