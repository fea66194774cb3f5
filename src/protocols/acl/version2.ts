import { bool } from '../../xdr';
import { emptyProcedure, proceduresWithStatus } from '../define';
import { accessDetail, accessWords, explainAccess } from '../explain/access';
import { attributesDetail, explainAttributes } from '../explain/files';
import type { Facts } from '../facts';
import { reportAttributes2, shown2 } from '../nfs2/attributes';
import { fattr, fhandle, nfsstat, type Attributes2 } from '../nfs2/types';
import { access3 } from '../nfs3/types';
import { handleLine } from '../nfs3/wording';
import type { Program } from '../program';
import { hashOf, ifKnown, line } from '../summary-line';
import { handleId } from '../value-facts';
import { aclMask, secattr } from './entries';
import { getacl, getxattrdir, PROTOCOL, setacl } from './wording';

const procedure = proceduresWithStatus(PROTOCOL, 2, nfsstat);

const aboutFile = {
  callFacts: (args: { fh?: string }, facts: Facts) => facts.subject(handleId(facts, args.fh), 0),
  replyFacts: (result: { attr?: Attributes2 }, facts: Facts) =>
    reportAttributes2(facts, facts.subjectHandle, result.attr),
};

export const acl2: Program = {
  number: 100227,
  version: 2,
  name: PROTOCOL,
  statuses: nfsstat.byCode,
  procedures: [
    emptyProcedure(PROTOCOL, 'NULL2'),
    procedure({
      ...aboutFile,
      ...getacl,
      args: { fh: fhandle, mask: aclMask },
      ok: { attr: fattr, acl: secattr },
    }),
    procedure({ ...aboutFile, ...setacl, args: { fh: fhandle, acl: secattr }, ok: { attr: fattr } }),
    procedure({
      ...aboutFile,
      name: 'GETATTR',
      action: 'getattr',
      args: { fh: fhandle },
      ok: { attr: fattr },
      callLine: (args) => handleLine(args.fh),
      detail: (_, result) => attributesDetail(shown2(result.attr)),
      explain: (_, result) => [explainAttributes(shown2(result.attr)) ?? "Asked for the file's attributes."],
    }),
    procedure({
      ...aboutFile,
      name: 'ACCESS',
      action: 'access',
      args: { fh: fhandle, access: access3 },
      ok: { attr: fattr, access: access3 },
      callLine: (args) => line` FH=${hashOf(args.fh)} (${ifKnown(args.access, accessWords)})`,
      replyLine: (result) => line` (${ifKnown(result.access, accessWords)})`,
      detail: (args, result) => accessDetail(args.access, result.access),
      explain: (args, { access, attr }) =>
        explainAccess(args.access, access, attr?.type && attr.type === 'NFDIR'),
    }),
    procedure({
      ...aboutFile,
      ...getxattrdir,
      args: { fh: fhandle, create: bool },
      ok: { fh: fhandle, attr: fattr },
      replyFacts: (result, facts) => reportAttributes2(facts, handleId(facts, result.fh), result.attr),
    }),
  ],
};
