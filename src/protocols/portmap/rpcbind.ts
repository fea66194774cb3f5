// Versions 3 and 4 of the port mapper: RFC 1833, section 2.
import { i32, linkedList, nothing, opaque, shownAs, struct, text, u32 } from '../../xdr';
import type { Infer, Schema, Survived } from '../../xdr';
import { defineProcedure, emptyProcedure } from '../define';
import { sentence, timeText } from '../explain/readable';
import { finalList, lengthDetail, lengthText } from '../final-list';
import type { Procedure, Program } from '../program';
import { ifKnown, line } from '../summary-line';
import { explainForwarding, explainPort, registrations, forwardLine, LISTS_SERVICES } from './services';
import { portDetail, programNumber, reportPort, serviceLine, serviceText } from './services';
import { SERVICE_NOTE, SILENT_ON_FAILURE } from './services';

const PROTOCOL = 'RPCBIND';

/** The last two numbers of a universal address are its port. An empty one means not registered. */
function portOf(address: string | undefined): number | undefined {
  if (address === '') return 0;
  const match = /\.(\d{1,3})\.(\d{1,3})$/.exec(address ?? '');
  return match ? Number(match[1]) * 256 + Number(match[2]) : undefined;
}

const uaddr = shownAs(text(), (address) => line`${address} (port ${portOf(address) || undefined})`);
const rpcb = struct({ r_prog: programNumber, r_vers: u32, r_netid: text(), r_addr: uaddr, r_owner: text() });
const netbuf = struct({ maxlen: u32, buf: opaque() });

type Service = Survived<Infer<typeof rpcb>>;

function service(args: Service): string {
  return serviceText(args.r_prog, args.r_vers, args.r_netid);
}

function lookUp<Result>(
  name: string,
  result: Schema<Result>,
  portIn: (result: Survived<Result>) => number | undefined,
  replyLine: (result: Survived<Result>) => string,
): Procedure {
  return defineProcedure(PROTOCOL, name, {
    name,
    action: 'find-port',
    args: rpcb,
    result,
    note: SERVICE_NOTE,
    callFacts(args, _, note) {
      note.program = args.r_prog;
      note.version = args.r_vers;
    },
    replyFacts: (value, facts, note) => reportPort(facts, note, portIn(value)),
    callLine: (args) => serviceLine(args.r_prog, args.r_vers),
    replyLine,
    detail: (args, value) => portDetail(service(args), portIn(value)),
    explain: (args, value) => [explainPort(service(args), portIn(value))],
  });
}

function addressLookUp(name: string): Procedure {
  return lookUp(
    name,
    struct({ uaddr }),
    (result) => portOf(result.uaddr),
    (result) => line`  Uaddr=${result.uaddr}`,
  );
}

const rpcb_entry = struct({
  r_maddr: uaddr,
  r_nc_netid: text(),
  r_nc_semantics: u32,
  r_nc_protofmly: text(),
  r_nc_proto: text(),
});

const GETADDRLIST = lookUp(
  'GETADDRLIST',
  struct({ rpcb_entry_list: finalList(rpcb_entry) }),
  ({ rpcb_entry_list: entries }) =>
    entries?.length === 0 ? 0 : entries?.map((entry) => portOf(entry.r_maddr)).find(Boolean),
  (result) => ` ${lengthText(result.rpcb_entry_list)} map(s) found`,
);

function forwarding(name: string, oneWay: boolean): Procedure {
  return defineProcedure(PROTOCOL, name, {
    name,
    action: 'other',
    oneWay,
    args: struct({ prog: programNumber, vers: u32, proc: u32, args: opaque() }),
    result: struct({ addr: uaddr, results: opaque() }),
    callLine: forwardLine,
    replyLine: ({ addr, results }) =>
      line` Uaddr=${addr} len=${results === undefined ? results : results.length / 2}`,
    detail: (args) => serviceText(args.prog, args.vers) + line`, procedure ${args.proc}`,
    explain: (args) => [explainForwarding(args), oneWay && SILENT_ON_FAILURE],
  });
}

function plain(name: string, args: Schema, result: Schema, purpose: string): Procedure {
  return defineProcedure(PROTOCOL, name, { name, action: 'other', args, result, explain: () => [purpose] });
}

const COUNTED_PROCEDURES = 13;
const tally = { success: i32, failure: i32 };

/** The RFC's fixed arrays are structures here, with a member for each procedure and for each version. */
const rpcb_stat = struct({
  info: struct(Object.fromEntries(Array.from({ length: COUNTED_PROCEDURES }, (_, at) => [`proc${at}`, i32]))),
  setinfo: i32,
  unsetinfo: i32,
  addrinfo: linkedList(struct({ prog: programNumber, vers: u32, ...tally, netid: text() })),
  rmtinfo: linkedList(
    struct({ prog: programNumber, vers: u32, proc: u32, ...tally, indirect: i32, netid: text() }),
  ),
});

function sharedProcedures(broadcastName: string): Procedure[] {
  return [
    emptyProcedure(PROTOCOL, 'Null'),
    ...registrations(PROTOCOL, rpcb, service),
    addressLookUp('GETADDR'),
    defineProcedure(PROTOCOL, 'DUMP', {
      name: 'DUMP',
      action: 'other',
      args: nothing,
      result: struct({ rpcblist: finalList(rpcb) }),
      replyLine: (result) => ` ${lengthText(result.rpcblist)} map(s) found`,
      detail: (_, result) => lengthDetail(result.rpcblist, 'service'),
      explain: () => [LISTS_SERVICES],
    }),
    forwarding(broadcastName, true),
    defineProcedure(PROTOCOL, 'GETTIME', {
      name: 'GETTIME',
      action: 'other',
      args: nothing,
      result: struct({ time: shownAs(u32, timeText) }),
      explain: (_, result) => [
        sentence`The server's clock says ${ifKnown(result.time, timeText)}.` ??
          "Asked for the server's time.",
      ],
    }),
    plain(
      'UADDR2TADDR',
      struct({ uaddr }),
      netbuf,
      "Asked to turn an address from text into the transport's form.",
    ),
    plain(
      'TADDR2UADDR',
      netbuf,
      struct({ uaddr }),
      "Asked to turn an address from the transport's form into text.",
    ),
  ];
}

export const rpcbind3: Program = {
  number: 100000,
  version: 3,
  name: PROTOCOL,
  statuses: new Map(),
  procedures: sharedProcedures('CALLIT'),
};

export const rpcbind4: Program = {
  ...rpcbind3,
  version: 4,
  procedures: [
    ...sharedProcedures('BCAST'),
    addressLookUp('GETVERSADDR'),
    forwarding('INDIRECT', false),
    GETADDRLIST,
    plain(
      'GETSTAT',
      nothing,
      struct({ version2: rpcb_stat, version3: rpcb_stat, version4: rpcb_stat }),
      'Asked how often the port mapper has been used, as rpcinfo -m does.',
    ),
  ],
};
