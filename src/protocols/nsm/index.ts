// The Network Status Monitor (rpc.statd), which tells lock managers that a peer has restarted.
// It has no RFC: Sun's sm_inter.x defines all of it but NOTIFY.
import { fixedOpaque, i32, type Infer, nothing, struct, type Survived, text, u32 } from '../../xdr';
import { defineProcedure, emptyProcedure } from '../define';
import { ifKnown, line } from '../summary-line';
import type { Facts } from '../facts';
import { programNumber } from '../portmap/services';
import type { Program } from '../program';
import { statusSet } from '../status-set';
import { nameId } from '../value-facts';

const PROTOCOL = 'NSM';

const statuses = statusSet('sm_res', [
  { code: 0, name: 'STAT_SUCC', short: 'OK', text: 'OK' },
  { code: 1, name: 'STAT_FAIL', short: 'FAILED', text: 'Cannot monitor', errno: 'ENOLCK' },
]);

const mon_name = text(1024);
const my_id = struct({ my_name: mon_name, my_prog: programNumber, my_vers: u32, my_proc: u32 });
const mon_id = struct({ mon_name, my_id });
const sm_stat = struct({ state: i32 });
const sm_stat_res = struct({ res_stat: statuses.schema, state: i32 });

type Verdict = Survived<Infer<typeof sm_stat_res>>;

const withVerdict = {
  action: 'other',
  result: sm_stat_res,
  replyFacts({ res_stat }: Verdict, facts: Facts) {
    if (res_stat !== undefined) facts.status(statuses.of(res_stat).code);
  },
  replyLine: ({ res_stat, state }: Verdict) =>
    line` ${ifKnown(res_stat, (value) => statuses.of(value).text)} State=${state}`,
} as const;

const withState = {
  action: 'other',
  result: sm_stat,
  replyLine: (result: { state?: number }) => line` State=${result.state}`,
} as const;

function explainRefusal({ res_stat }: Verdict): string | false {
  return (
    res_stat === 'STAT_FAIL' &&
    'The monitor refused with STAT_FAIL, so locks will fail with ENOLCK. It usually cannot resolve the name, or cannot write to its state directory.'
  );
}

function host(name: string | undefined): string {
  return name || 'a host';
}

export const nsm1: Program = {
  number: 100024,
  version: 1,
  name: PROTOCOL,
  statuses: statuses.byCode,
  procedures: [
    emptyProcedure(PROTOCOL, 'NULL'),
    defineProcedure(PROTOCOL, 'STAT', {
      ...withVerdict,
      name: 'STAT',
      args: struct({ mon_name }),
      callLine: (args) => line` ${args.mon_name}`,
      detail: (args) => args.mon_name ?? '',
      explain: (args, result) => [
        explainRefusal(result),
        `Asked whether the monitor could watch ${host(args.mon_name)}.`,
      ],
    }),
    defineProcedure(PROTOCOL, 'MON', {
      ...withVerdict,
      name: 'MON',
      args: struct({ mon_id, priv: fixedOpaque(16) }),
      callLine: (args) => line` ${args.mon_id?.mon_name}`,
      detail: (args) => args.mon_id?.mon_name ?? '',
      explain: (args, result) => [
        explainRefusal(result),
        `The lock manager asks its monitor to record ${host(args.mon_id?.mon_name)} on disk, so that each side hears if the other restarts. This comes before the first lock between them.`,
      ],
    }),
    defineProcedure(PROTOCOL, 'UNMON', {
      ...withState,
      name: 'UNMON',
      args: mon_id,
      callLine: (args) => line` ${args.mon_name}`,
      detail: (args) => args.mon_name ?? '',
      explain: (args) => [`The lock manager no longer needs to hear of restarts of ${host(args.mon_name)}.`],
    }),
    defineProcedure(PROTOCOL, 'UNMON_ALL', {
      ...withState,
      name: 'UNMON_ALL',
      args: my_id,
      callLine: (args) => line` ${args.my_name}`,
      explain: () => [
        'The lock manager asks its monitor to forget every host that it had asked it to watch.',
      ],
    }),
    emptyProcedure(PROTOCOL, 'SIMU_CRASH', {
      name: 'SIMU_CRASH',
      purpose: 'Tells the monitor to act as if its host had restarted, and so to notify every peer.',
    }),
    defineProcedure(PROTOCOL, 'NOTIFY', {
      name: 'NOTIFY',
      action: 'notify-restart',
      args: struct({ mon_name, state: i32 }),
      result: nothing,
      callFacts: (args, facts) => facts.subject(0, nameId(facts, args.mon_name)),
      callLine: (args) => line` ${args.mon_name} State=${args.state}`,
      detail: (args) => line`${args.mon_name} restarted, state ${args.state}`,
      explain: (args) => [
        `The sender announces that ${host(args.mon_name)} has restarted. If that is a client, the server drops its locks; if a server, its clients must reclaim theirs within the grace period.`,
        'The notice has no effect unless the name or the address matches what the receiver recorded with MON.',
      ],
    }),
  ],
};
