import { explainCreateMode } from '../../explain/create-modes';
import { didOrAsked, nameText, explainSettings } from '../../explain/files';
import { countText, sentence, type Sentences } from '../../explain/readable';
import { ifKnown, line } from '../../summary-line';
import type { ArgsOf, ResultOf } from '../operations';
import { OPEN_RESULTS } from '../operations/state';
import { flagNames } from '../schema/combinators';
import { settingsOf4 } from './attributes';
import { clientIdText, hash4, shareWords, stateLabel } from './values';
import { deed, parts, type Loose, type Wordings } from './wording';

type OpenArgs = Loose<ArgsOf<'OPEN'>>;
type Delegation = Loose<ResultOf<'OPEN'>>['delegation'];

const SNOOP_SHARES = ['N', 'R', 'W', 'RW'];
const SNOOP_RESULTS = { CF: OPEN_RESULTS.CONFIRM, PL: OPEN_RESULTS.LOCKTYPE_POSIX };
const SNOOP_CREATES = { UNCHECKED4: 'U', GUARDED4: 'G', EXCLUSIVE4: 'E', EXCLUSIVE4_1: 'E1' };

const UNDER_DELEGATION =
  'The client had opened it by itself under a delegation, and now tells the server, as it must before it returns that delegation.';
const AFTER_CLIENT_RESTART = 'The client reclaims a delegation that it held before it restarted.';

/** Each with its word in snoop's line, and what it says about the open. */
const CLAIMS = {
  CLAIM_NULL: ['N', ''],
  CLAIM_PREVIOUS: ['P', 'This is a reclaim: the client had the file open before the server restarted.'],
  CLAIM_DELEGATE_CUR: ['DC', UNDER_DELEGATION],
  CLAIM_DELEGATE_PREV: ['DP', AFTER_CLIENT_RESTART],
  CLAIM_FH: ['FH', ''],
  CLAIM_DELEG_CUR_FH: ['DCFH', UNDER_DELEGATION],
  CLAIM_DELEG_PREV_FH: ['DPFH', AFTER_CLIENT_RESTART],
};

const REFUSALS: Record<string, string> = {
  WND4_CONTENTION: 'another client is using the file',
  WND4_RESOURCE: 'it is short of resources',
  WND4_NOT_SUPP_FTYPE: 'it does not delegate this type of file',
  WND4_WRITE_DELEG_NOT_SUPP_FTYPE: 'it does not delegate this type of file for writing',
  WND4_NOT_SUPP_UPGRADE: 'it cannot turn a read delegation into a write delegation',
  WND4_NOT_SUPP_DOWNGRADE: 'it cannot turn a write delegation into a read delegation',
  WND4_IS_DIR: 'this is a directory',
};

function shareLine({ share_access, share_deny }: { share_access?: number; share_deny?: number }): string {
  const word = (share: number): string => SNOOP_SHARES[share & 3];
  return line` AC=${ifKnown(share_access, word)} DN=${ifKnown(share_deny, word)}`;
}

function nameOpened({ claim }: OpenArgs): string | undefined {
  return claim?.file ?? claim?.delegate_cur_info?.file ?? claim?.file_delegate_prev;
}

function openLine(args: OpenArgs): string {
  const { openhow, claim } = args;
  const mode = openhow?.how?.mode;
  return [
    line` ${nameOpened(args)}`,
    openhow?.opentype === 'OPEN4_NOCREATE' ? ' OT=NC' : line` OT=CR(${mode && SNOOP_CREATES[mode]})`,
    line` SQ=${args.seqid}`,
    line` CT=${claim?.claim && CLAIMS[claim.claim][0]}`,
    shareLine(args),
    line` OO=${hash4(args.owner?.owner)}`,
  ].join('');
}

function grantOf(delegation: Delegation): 'read' | 'write' | undefined {
  if (delegation?.delegation_type?.startsWith('OPEN_DELEGATE_READ')) return 'read';
  return delegation?.delegation_type?.startsWith('OPEN_DELEGATE_WRITE') ? 'write' : undefined;
}

export function delegationLine(delegation: Delegation): string {
  const grant = grantOf(delegation);
  if (!grant) return delegation ? ' DT=N' : '';
  return line` DT=${grant[0].toUpperCase()} DST=${stateLabel(delegation?.[grant]?.stateid)}`;
}

export function explainDelegation(delegation: Delegation): Sentences {
  const grant = grantOf(delegation);
  const freedom =
    grant === 'read'
      ? 'open and read the file from its cache without asking'
      : 'open, lock, read and write the file by itself, and keep its changes for a while';
  return [
    sentence`The server gave a ${grant} delegation: until it is recalled, the client may ${freedom}.`,
    grant && delegation?.[grant]?.recall && 'It is recalled at once, so the client must return it.',
    sentence`The server gave no delegation, because ${REFUSALS[delegation?.od_whynone?.ond_why ?? '']}.`,
  ];
}

export const STATE_WORDINGS: Wordings = {
  OPEN: {
    call: openLine,
    reply: ({ stateid, rflags, delegation }) =>
      line` ST=${stateLabel(stateid)}` +
      line` RF=${flagNames(rflags ?? 0, SNOOP_RESULTS).join(',') || undefined}` +
      delegationLine(delegation),
    detail: ({ share_access, openhow, claim }, { delegation }) =>
      parts(
        line`for ${ifKnown(share_access, shareWords)}`,
        line`create ${openhow?.how?.mode?.replace(/4$/, '')}`,
        claim?.claim === 'CLAIM_PREVIOUS' && 'reclaim',
        sentence`${grantOf(delegation)} delegation`,
      ),
    explain(args, result, { ok, outcome }) {
      const { how } = args.openhow ?? {};
      const file = nameText(nameOpened(args)) ?? 'the file';
      const what = `${file}${line` for ${ifKnown(args.share_access, shareWords)}`}`;
      return [
        how
          ? didOrAsked(ok, 'Created and opened', 'create and open', what)
          : didOrAsked(ok, 'Opened', 'open', what),
        ...explainCreateMode(how?.mode, outcome),
        explainSettings(settingsOf4(how?.createattrs ?? how?.ch_createboth?.cva_attrs)),
        args.claim?.claim && CLAIMS[args.claim.claim][1],
        !!args.share_deny && `Others are to be denied ${shareWords(args.share_deny)} while it is open.`,
        ...explainDelegation(result.delegation),
        ((result.rflags ?? 0) & OPEN_RESULTS.CONFIRM) !== 0 &&
          "This is the owner's first open, so it must be confirmed with OPEN_CONFIRM.",
        sentence`Reads, writes, locks and the CLOSE refer to this open by the stateid ${stateLabel(result.stateid)}.`,
      ];
    },
  },
  OPEN_CONFIRM: {
    call: (args) => line` SQ=${args.seqid} OST=${stateLabel(args.open_stateid)}`,
    reply: (result) => line` OST=${stateLabel(result.open_stateid)}`,
    detail: (args) => line`stateid ${stateLabel(args.open_stateid)}`,
    explain: deed('Confirmed', 'confirm', "an owner's first open, as NFSv4.0 requires before it is used"),
  },
  OPEN_DOWNGRADE: {
    call: (args) => line` SQ=${args.seqid} OST=${stateLabel(args.open_stateid)}` + shareLine(args),
    reply: (result) => line` OST=${stateLabel(result.open_stateid)}`,
    detail: (args) => line`now for ${ifKnown(args.share_access, shareWords)}`,
    explain: (args, _, { ok }) => [
      didOrAsked(ok, 'Narrowed', 'narrow', `the open${line` to ${ifKnown(args.share_access, shareWords)}`}`),
      'Clients do this when one of several descriptors of a file is closed.',
    ],
  },
  CLOSE: {
    call: (args) => line` SQ=${args.seqid} OST=${stateLabel(args.open_stateid)}`,
    reply: (result) => line` OST=${stateLabel(result.open_stateid)}`,
    detail: (args) => line`stateid ${stateLabel(args.open_stateid)}`,
    explain: (args, _, { ok }) => [
      didOrAsked(
        ok,
        'Closed',
        'close',
        `the open${line` with the stateid ${stateLabel(args.open_stateid)}`}`,
      ),
    ],
  },

  DELEGRETURN: {
    call: (args) => line` DST=${stateLabel(args.deleg_stateid)}`,
    detail: (args) => line`stateid ${stateLabel(args.deleg_stateid)}`,
    explain: (args, _, { ok }) => [
      didOrAsked(
        ok,
        'Returned',
        'return',
        `the delegation${line` with the stateid ${stateLabel(args.deleg_stateid)}`}`,
      ),
      'A client does this when it is recalled, and also before it changes the file in some ways or drops it from its cache.',
    ],
  },
  DELEGPURGE: {
    call: (args) => line` CL=${ifKnown(args.clientid, clientIdText)}`,
    explain: () => ['The client gives up the delegations that it has not reclaimed since it restarted.'],
  },
  WANT_DELEGATION: {
    reply: (result) => delegationLine(result.wdr_resok4),
    detail: (_, result) => sentence`${grantOf(result.wdr_resok4)} delegation` ?? '',
    explain: (_, result) => [
      'Asked for a delegation without an open.',
      ...explainDelegation(result.wdr_resok4),
    ],
  },
  GET_DIR_DELEGATION: {
    reply: (result) => line` DST=${stateLabel(result.gddr_res_non_fatal4?.gddr_stateid)}`,
    explain: (_, { gddr_res_non_fatal4: answer }) => [
      'Asked for a delegation of the directory, under which the client may trust its cache of names.',
      ifKnown(answer?.gddrnf_status, (status) => `The server gave ${status === 'GDD4_OK' ? 'one' : 'none'}.`),
    ],
  },

  TEST_STATEID: {
    call: (args) => line` ST=${stateLabel(args.ts_stateids?.[0])}`,
    reply: (result) => line` (${result.tsr_status_codes?.[0]})`,
    detail: (_, { tsr_status_codes }) => parts(...new Set(tsr_status_codes)),
    explain({ ts_stateids = [] }, { tsr_status_codes }) {
      const lost = tsr_status_codes?.filter((status) => status !== 'NFS4_OK');
      return [
        `Asked whether the server still honours ${countText(ts_stateids.length, 'stateid')}. Clients do this when they suspect that state was revoked.`,
        lost &&
          (lost.length === 0 ? 'It does.' : `It has dropped ${lost.length}: ${parts(...new Set(lost))}.`),
      ];
    },
  },
  FREE_STATEID: {
    call: (args) => line` ST=${stateLabel(args.fsa_stateid)}`,
    detail: (args) => line`stateid ${stateLabel(args.fsa_stateid)}`,
    explain: () => ['The client is done with a stateid that holds no locks any more, or that was revoked.'],
  },
};
