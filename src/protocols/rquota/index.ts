// Remote quotas: version 1 of Sun's rquota.x, and Linux's additions (setting limits, and version 2 for
// groups and projects).
import { bool, type Fields, i32, type Infer, shownAs, struct, type Survived, text, u32 } from '../../xdr';
import { emptyProcedure, proceduresWithStatus } from '../define';
import { nameText } from '../explain/files';
import { numberText, roundSizeText, sentence, type Sentences } from '../explain/readable';
import type { Procedure, Program } from '../program';
import { statusSet } from '../status-set';
import { line } from '../summary-line';

const PROTOCOL = 'RQUOTA';
const QUOTA_TYPES = ['user', 'group', 'project'];

const statuses = statusSet('qr_status', [
  { code: 1, name: 'Q_OK', short: 'OK', text: 'OK' },
  { code: 2, name: 'Q_NOQUOTA', short: 'NOQUOTA', text: 'No quota' },
  { code: 3, name: 'Q_EPERM', short: 'PERM', text: 'No permission', errno: 'EPERM' },
]);

const path = text(1024);
const quotaType = shownAs(i32, (type) => line`${type} (${QUOTA_TYPES[type]})`);

const limits = {
  rq_bhardlimit: u32,
  rq_bsoftlimit: u32,
  rq_curblocks: u32,
  rq_fhardlimit: u32,
  rq_fsoftlimit: u32,
  rq_curfiles: u32,
  rq_btimeleft: u32,
  rq_ftimeleft: u32,
};
const rquota = struct({ rq_bsize: i32, rq_active: bool, ...limits });

type Quota = Survived<Infer<typeof rquota>>;

function usageText(
  show: (count: number) => string,
  used?: number,
  soft?: number,
  hard?: number,
): string | undefined {
  if (used === undefined || soft === undefined || hard === undefined) return undefined;
  const limit = (count: number): string => (count === 0 ? 'none' : show(count));
  const state =
    hard > 0 && used >= hard
      ? ', which it has reached'
      : soft > 0 && used > soft
        ? '; it is over the soft limit'
        : '';
  return `${show(used)} used; soft limit ${limit(soft)}, hard limit ${limit(hard)}${state}`;
}

function spaceText({ rq_bsize = 0, rq_curblocks, rq_bsoftlimit, rq_bhardlimit }: Quota = {}):
  string | undefined {
  return usageText((blocks) => roundSizeText(blocks * rq_bsize), rq_curblocks, rq_bsoftlimit, rq_bhardlimit);
}

function explainQuota(quota: Quota = {}): Sentences {
  return [
    sentence`Space: ${spaceText(quota)}.`,
    sentence`Files: ${usageText(numberText, quota.rq_curfiles, quota.rq_fsoftlimit, quota.rq_fhardlimit)}.`,
    quota.rq_active === false && 'Quotas are not being enforced on this file system.',
  ];
}

function whose(
  type: number | undefined,
  id: number | undefined,
  where: string | undefined,
): string | undefined {
  return sentence`the quota of ${QUOTA_TYPES[type ?? 0] ?? 'ID'} ${id} on ${nameText(where)}`;
}

function quotaLine(type: number | undefined, id: number | undefined, where: string | undefined): string {
  return line` ${id === undefined ? id : type ? `Type=${type} Id` : 'Uid'}=${id} Path=${where}`;
}

function rquotaProgram(version: number): Program {
  const procedure = proceduresWithStatus(PROTOCOL, version, statuses);
  const getArgs: Fields =
    version === 1 ? { gqa_pathp: path, gqa_uid: u32 } : { gqa_pathp: path, gqa_type: quotaType, gqa_id: u32 };
  const get = (name: string): Procedure =>
    procedure({
      name,
      title: name,
      action: 'inquire',
      args: getArgs as { gqa_pathp: typeof path } & Record<'gqa_type' | 'gqa_id' | 'gqa_uid', typeof u32>,
      ok: { gqr_rquota: rquota },
      callLine: (args) => quotaLine(args.gqa_type, args.gqa_id ?? args.gqa_uid, args.gqa_pathp),
      detail: (_, result) => spaceText(result.gqr_rquota) ?? '',
      explain: (args, result) => [
        sentence`Asked for ${whose(args.gqa_type, args.gqa_id ?? args.gqa_uid, args.gqa_pathp)}.`,
        ...explainQuota(result.gqr_rquota),
      ],
    });
  const typed = (version === 1 ? {} : { sqa_type: quotaType }) as { sqa_type: typeof quotaType };
  const set = (name: string): Procedure =>
    procedure({
      name,
      title: name,
      action: 'other',
      args: { sqa_qcmd: i32, sqa_pathp: path, sqa_id: u32, ...typed, sqa_dqblk: struct(limits) },
      ok: { sqr_rquota: rquota },
      callLine: (args) => quotaLine(args.sqa_type, args.sqa_id, args.sqa_pathp),
      detail: (_, result) => spaceText(result.sqr_rquota) ?? '',
      explain: (args, result) => [
        sentence`Asked to set ${whose(args.sqa_type, args.sqa_id, args.sqa_pathp)}.`,
        ...explainQuota(result.sqr_rquota),
      ],
    });
  const procedures = [
    emptyProcedure(PROTOCOL, 'Null'),
    get('GETQUOTA'),
    get('GETACTIVEQUOTA'),
    set('SETQUOTA'),
    set('SETACTIVEQUOTA'),
  ];
  return { number: 100011, version, name: PROTOCOL, statuses: statuses.byCode, procedures };
}

export const rquota1 = rquotaProgram(1);
export const rquota2 = rquotaProgram(2);
