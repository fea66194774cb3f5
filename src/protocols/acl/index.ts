// NFS_ACL, Sun's side protocol for POSIX draft ACLs. Its versions go with those of NFS.
import { bool, keyOf64, type Fields, type Infer, type Schema } from '../../xdr';
import { emptyProcedure, proceduresWithStatus } from '../define';
import { accessDetail, accessWords, explainAccess } from '../explain/access';
import { attributesDetail, explainAttributes } from '../explain/files';
import { sentence } from '../explain/readable';
import { Attributes, type Facts, type HandleId } from '../facts';
import { reportAttributes2, seen2 } from '../nfs2/attributes';
import { fattr, fhandle, nfsstat } from '../nfs2/types';
import {
  access3,
  type fattr3,
  ftype3,
  nfs_fh3,
  nfsstat3,
  post_op_attr,
  type Attributes3,
} from '../nfs3/types';
import { handleLine } from '../nfs3/wording';
import type { Procedure, Program } from '../program';
import type { StatusSet } from '../status-set';
import { hashOf, ifKnown, line } from '../summary-line';
import { handleId } from '../value-facts';
import { aclDetail, aclMask, explainAcl, maskText, secattr } from './entries';

const PROTOCOL = 'NFS_ACL';

interface Dialect {
  version: number;
  statuses: StatusSet;
  fh: Schema<string>;
  attr: Schema;
  /** What a failed GETACL or SETACL carries. */
  failed: Fields;
  report(facts: Facts, handle: HandleId, attributes: unknown): void;
}

const aboutFile = {
  callFacts: (args: { fh?: string }, facts: Facts) => facts.subject(handleId(facts, args.fh), 0),
  callLine: (args: { fh?: string }) => handleLine(args.fh),
};

function commonProcedures({ version, statuses, fh, attr, failed, report }: Dialect): Procedure[] {
  const procedure = proceduresWithStatus(PROTOCOL, version, statuses);
  const replyFacts = (result: { attr?: unknown }, facts: Facts): void =>
    report(facts, facts.subjectHandle, result.attr);
  return [
    emptyProcedure(PROTOCOL, `NULL${version}`),
    procedure({
      ...aboutFile,
      name: 'GETACL',
      action: 'inquire',
      args: { fh, mask: aclMask },
      ok: { attr, acl: secattr },
      failed: failed as Record<never, Schema>,
      replyFacts,
      callLine: (args) => line` FH=${hashOf(args.fh)} mask=${args.mask}`,
      detail: (_, result) => aclDetail(result.acl),
      explain: (args, result) => [
        sentence`Asked for ${ifKnown(args.mask, maskText)}.`,
        ...explainAcl(result.acl),
      ],
    }),
    procedure({
      ...aboutFile,
      name: 'SETACL',
      action: 'setattr',
      args: { fh, acl: secattr },
      ok: { attr },
      failed: failed as Record<never, Schema>,
      replyFacts,
      detail: (args) => aclDetail(args.acl),
      explain: (args, _, outcome) => [
        `${outcome === 'OK' ? 'Replaced' : 'Asked to replace'} the file's ACL, which also sets the permission bits of its mode.`,
        ...explainAcl(args.acl),
      ],
    }),
  ];
}

function attributeDirectory({ version, statuses, fh, attr, report }: Dialect): Procedure {
  const procedure = proceduresWithStatus(PROTOCOL, version, statuses);
  return procedure({
    ...aboutFile,
    name: 'GETXATTRDIR',
    action: 'inquire',
    args: { fh, create: bool },
    ok: { fh, attr },
    replyFacts: (result, facts) => report(facts, handleId(facts, result.fh), result.attr),
    callLine: (args) => line` FH=${hashOf(args.fh)} create=${args.create}`,
    replyLine: (result) => handleLine(result.fh),
    explain: (args) => [
      `Asked for the hidden directory in which Solaris keeps a file's extended attributes${args.create ? ', to be made if there is none' : ''}.`,
    ],
  });
}

function reportAttributes3(facts: Facts, handle: HandleId, given: Attributes3 | null | undefined): void {
  // `ctime` comes last, so with it all the rest survived.
  if (given?.ctime?.nseconds === undefined) return;
  const { type, mode, nlink: links, uid, gid, size, fileid, mtime, ctime } = given as Infer<typeof fattr3>;
  const id = BigInt(fileid);
  const attributes = Object.assign(new Attributes(), { links, uid, gid });
  attributes.type = ftype3.codes[type];
  attributes.mode = mode & 0o7777;
  attributes.size = Number(size);
  attributes.fileid = keyOf64(Number(id >> 32n), Number(BigInt.asUintN(32, id)));
  attributes.mtime = mtime.seconds + mtime.nseconds / 1e9;
  attributes.ctime = ctime.seconds + ctime.nseconds / 1e9;
  facts.attributes(handle, attributes);
}

const V2: Dialect = {
  version: 2,
  statuses: nfsstat,
  fh: fhandle,
  attr: fattr,
  failed: {},
  report: reportAttributes2,
};
const V3: Dialect = {
  version: 3,
  statuses: nfsstat3,
  fh: nfs_fh3,
  attr: post_op_attr,
  failed: { attr: post_op_attr },
  report: reportAttributes3,
};

const procedure2 = proceduresWithStatus(PROTOCOL, 2, nfsstat);

const GETATTR = procedure2({
  ...aboutFile,
  name: 'GETATTR',
  action: 'getattr',
  args: { fh: fhandle },
  ok: { attr: fattr },
  replyFacts: (result, facts) => reportAttributes2(facts, facts.subjectHandle, result.attr),
  detail: (_, result) => attributesDetail(seen2(result.attr)),
  explain: (_, result) => [explainAttributes(seen2(result.attr)) ?? "Asked for the file's attributes."],
});

const ACCESS = procedure2({
  ...aboutFile,
  name: 'ACCESS',
  action: 'access',
  args: { fh: fhandle, access: access3 },
  ok: { attr: fattr, access: access3 },
  replyFacts: (result, facts) => reportAttributes2(facts, facts.subjectHandle, result.attr),
  callLine: (args) => line` FH=${hashOf(args.fh)} (${ifKnown(args.access, accessWords)})`,
  replyLine: (result) => line` (${ifKnown(result.access, accessWords)})`,
  detail: (args, result) => accessDetail(args.access, result.access),
  explain: (args, { access, attr }) =>
    explainAccess(args.access, access, attr?.type && attr.type === 'NFDIR'),
});

function aclProgram(dialect: Dialect, own: Procedure[]): Program {
  const procedures = [...commonProcedures(dialect), ...own, attributeDirectory(dialect)];
  return {
    number: 100227,
    version: dialect.version,
    name: PROTOCOL,
    statuses: dialect.statuses.byCode,
    procedures,
  };
}

export const acl2 = aclProgram(V2, [GETATTR, ACCESS]);
export const acl3 = aclProgram(V3, []);
