// What the procedures of both versions say; the versions differ in their handles and attributes.
import { sentence, type Sentences } from '../explain/readable';
import { handleLine } from '../nfs3/wording';
import { hashOf, ifKnown, line } from '../summary-line';
import { aclDetail, explainAcl, maskText, type Acl } from './entries';

export const PROTOCOL = 'NFS_ACL';

/** Any of the arguments and results. */
interface Body {
  fh?: string;
  mask?: number;
  create?: boolean;
  acl?: Acl;
}

export const getacl = {
  name: 'GETACL',
  action: 'inquire',
  callLine: (args: Body): string => line` FH=${hashOf(args.fh)} mask=${args.mask}`,
  detail: (_: Body, result: Body): string => aclDetail(result.acl),
  explain: (args: Body, result: Body): Sentences => [
    sentence`Asked for ${ifKnown(args.mask, maskText)}.`,
    ...explainAcl(result.acl),
  ],
} as const;

export const setacl = {
  name: 'SETACL',
  action: 'setattr',
  callLine: (args: Body): string => handleLine(args.fh),
  detail: (args: Body): string => aclDetail(args.acl),
  explain: (args: Body, _: object, outcome?: string): Sentences => [
    `${outcome === 'OK' ? 'Replaced' : 'Asked to replace'} the file's ACL, which also sets the permission bits of its mode.`,
    ...explainAcl(args.acl),
  ],
} as const;

export const getxattrdir = {
  name: 'GETXATTRDIR',
  action: 'inquire',
  callLine: (args: Body): string => line` FH=${hashOf(args.fh)} create=${args.create}`,
  replyLine: (result: Body): string => handleLine(result.fh),
  explain: (args: Body): Sentences => [
    `Asked for the hidden directory in which Solaris keeps a file's extended attributes${args.create ? ', to be made if there is none' : ''}.`,
  ],
} as const;
