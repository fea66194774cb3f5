import { nothing, opaque, shownAs, struct, u32 } from '../../xdr';
import { defineProcedure, emptyProcedure } from '../define';
import { finalList, lengthDetail, lengthText } from '../final-list';
import type { Program } from '../program';
import { ifKnown, line } from '../summary-line';
import { explainForwarding, explainPort, registrations, forwardLine, LISTS_SERVICES } from './services';
import { portDetail, programNumber, reportPort, serviceLine, serviceText } from './services';
import { SERVICE_NOTE, SILENT_ON_FAILURE } from './services';

const PROTOCOL = 'PORTMAP';
const TRANSPORTS: Record<number, string> = { 6: 'TCP', 17: 'UDP' };

const mapping = struct({
  prog: programNumber,
  vers: u32,
  prot: shownAs(u32, (number) => line`${number} (${TRANSPORTS[number]})`),
  port: u32,
});

function transportText(number: number | undefined): string | undefined {
  return ifKnown(number, (known) => TRANSPORTS[known] ?? String(known));
}

function service(args: { prog?: number; vers?: number; prot?: number }): string {
  return serviceText(args.prog, args.vers, args.prot ? transportText(args.prot) : undefined);
}

/** RFC 1833, section 3. */
export const portmap2: Program = {
  number: 100000,
  version: 2,
  name: PROTOCOL,
  statuses: new Map(),
  procedures: [
    emptyProcedure(PROTOCOL, 'Null'),
    ...registrations(PROTOCOL, mapping, service),
    defineProcedure(PROTOCOL, 'GETPORT', {
      name: 'GETPORT',
      action: 'find-port',
      args: mapping,
      result: struct({ port: u32 }),
      note: SERVICE_NOTE,
      callFacts(args, _, note) {
        note.program = args.prog;
        note.version = args.vers;
      },
      replyFacts: (result, facts, note) => reportPort(facts, note, result.port),
      callLine: (args) => serviceLine(args.prog, args.vers) + line` proto=${transportText(args.prot)}`,
      replyLine: (result) => line` port=${result.port}`,
      detail: (args, result) => portDetail(service(args), result.port),
      explain: (args, result) => [explainPort(service(args), result.port)],
    }),
    defineProcedure(PROTOCOL, 'DUMP', {
      name: 'DUMP',
      action: 'other',
      args: nothing,
      result: struct({ pmaplist: finalList(mapping) }),
      replyLine: (result) => ` ${lengthText(result.pmaplist)} map(s) found`,
      detail: (_, result) => lengthDetail(result.pmaplist, 'service'),
      explain: () => [LISTS_SERVICES],
    }),
    defineProcedure(PROTOCOL, 'CALLIT', {
      name: 'CALLIT',
      action: 'other',
      oneWay: true,
      args: struct({ prog: programNumber, vers: u32, proc: u32, args: opaque() }),
      result: struct({ port: u32, res: opaque() }),
      callLine: forwardLine,
      replyLine: ({ port, res }) => line` port=${port} len=${res === undefined ? res : res.length / 2}`,
      detail: (args) => service(args) + line`, procedure ${args.proc}`,
      explain: (args) => [explainForwarding(args), SILENT_ON_FAILURE],
    }),
  ],
};
