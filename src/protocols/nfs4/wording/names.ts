import { flavorName } from '../../../rpc';
import { attributesDetail, didOrAsked, explainLinkTarget, explainListing } from '../../explain/files';
import { explainRename, listingDetail, nameText, explainSettings } from '../../explain/files';
import { sentence, typeText } from '../../explain/readable';
import { ifKnown, line, listingWords } from '../../summary-line';
import type { ResultOf } from '../operations';
import { fileType } from '../schema/types';
import { shown4, settingsOf4 } from './attributes';
import { hash4 } from './values';
import { deed, parts, silent, type Loose, type OperationWording, type Wordings } from './wording';

const KERBEROS_5 = '2a864886f712010202';
const KERBEROS_FLAVORS = {
  RPC_GSS_SVC_NONE: 'krb5',
  RPC_GSS_SVC_INTEGRITY: 'krb5i',
  RPC_GSS_SVC_PRIVACY: 'krb5p',
};

type Security = Loose<ResultOf<'SECINFO'>>;

function flavorsText({ flavors }: Security): string | undefined {
  const names = flavors?.map(({ flavor = 0, flavor_info: { oid, service } = {} }) =>
    oid?.endsWith(KERBEROS_5) && service ? KERBEROS_FLAVORS[service] : flavorName(flavor),
  );
  return names?.join(', ') || undefined;
}

const security: OperationWording<unknown, Security> = {
  reply: (result) => line` ${flavorsText(result)}`,
  detail: (_, result) => line`${flavorsText(result)}`,
  explain: (_, result) => [
    'Asked which kinds of security the export accepts.',
    sentence`In the server's order of preference: ${flavorsText(result)}.`,
  ],
};

function kindText(type: keyof typeof fileType.codes | undefined): string | undefined {
  return ifKnown(type, (known) => typeText(fileType.codes[known]));
}

export function handleLine4(handle: string | undefined): string {
  return line` FH=${hash4(handle)}`;
}

export const NAME_WORDINGS: Wordings = {
  PUTFH: {
    call: (args) => handleLine4(args.object),
    explain: () => ['PUTFH chooses the file that the next operations work on.'],
    aside: silent,
  },
  PUTROOTFH: {
    detail: (_args, _result, { attributes }) => attributesDetail(shown4(attributes)),
    explain: () => [
      "Went to the root of the server's tree. NFSv4 has no MOUNT protocol: a client starts here and looks up its way to the export.",
    ],
    aside: silent,
  },
  PUTPUBFH: {
    explain: () => ["Went to the server's public handle, which is usually its root."],
    aside: silent,
  },
  SAVEFH: { explain: () => ['SAVEFH keeps the current handle for a later operation.'], aside: silent },
  RESTOREFH: { explain: () => ['RESTOREFH goes back to the saved handle.'], aside: silent },
  GETFH: {
    reply: (result) => handleLine4(result.object),
    explain: () => ['Asked for the current handle.'],
    aside: silent,
  },

  LOOKUP: {
    call: (args) => line` ${args.objname}`,
    detail: (_args, _result, { attributes }) => attributesDetail(shown4(attributes)),
    explain: (args, _, { ok }) => [didOrAsked(ok, 'Found', 'look up', nameText(args.objname) ?? 'a name')],
    aside: silent,
  },
  LOOKUPP: {
    explain: deed('Found', 'look up', 'the parent directory'),
    aside: silent,
  },
  OPENATTR: {
    call: ({ createdir }) => line` CD=${ifKnown(createdir, (creates) => (creates ? 'T' : 'F'))}`,
    explain: () => [
      "Works on the file's named attributes, which are like files in a hidden directory of its own.",
    ],
  },
  READDIR: {
    call: (args) => line` Cookie=${args.cookie} (${args.cookieverf}) for ${args.dircount}/${args.maxcount}`,
    reply: ({ reply }) => ` ${listingWords(reply?.entries?.length ?? 0, reply?.eof)}`,
    detail: (_, { reply }, { ok }) => (ok ? listingDetail(reply?.entries?.length ?? 0, reply?.eof) : ''),
    explain: ({ cookie }, { reply }, { ok }) =>
      explainListing(
        cookie === undefined ? undefined : cookie === '0',
        ok ? (reply?.entries?.length ?? 0) : undefined,
        reply?.eof,
      ),
  },
  READLINK: {
    reply: (result) => line` (Path=${result.link})`,
    detail: (_, result) => line`points to ${result.link}`,
    explain: (_, result) => [explainLinkTarget(result.link)],
  },
  SECINFO: { ...security, call: (args) => line` ${args.name}` },
  SECINFO_NO_NAME: security,

  CREATE: {
    call: ({ objname, objtype }) => line` ${objname} ${objtype?.type?.slice('NF4'.length)}`,
    detail: ({ objtype, createattrs }) =>
      line`points to ${objtype?.linkdata}` || parts(kindText(objtype?.type), ...settingsOf4(createattrs)),
    explain: ({ objtype, objname, createattrs }, _, { ok }) => [
      didOrAsked(
        ok,
        'Made',
        'make',
        `the ${kindText(objtype?.type) ?? 'object'}${line` ${nameText(objname)}`}`,
      ),
      sentence`Its target is ${nameText(objtype?.linkdata)}, which the server stores without checking it.`,
      sentence`Its major number is ${objtype?.devdata?.specdata1} and its minor number ${objtype?.devdata?.specdata2}.`,
      explainSettings(settingsOf4(createattrs)),
    ],
  },
  LINK: {
    call: (args) => line` ${args.newname}`,
    detail: (args) => line`as ${args.newname}`,
    explain: (args, _, { ok }) => [
      didOrAsked(ok, 'Gave', 'give', `the file a further name${line`, ${nameText(args.newname)}`}`),
    ],
  },
  REMOVE: {
    call: (args) => line` ${args.target}`,
    explain: (args, _, { ok }) => [didOrAsked(ok, 'Removed', 'remove', nameText(args.target) ?? 'a name')],
  },
  RENAME: {
    call: (args) => line` ${args.oldname} to ${args.newname}`,
    detail: (args, _, { sameHandles }) =>
      line`to ${args.newname}${sameHandles ? '' : ' in another directory'}`,
    explain: ({ oldname, newname }, _, { ok, sameHandles }) =>
      explainRename(
        ok,
        { dir: 'saved', name: oldname },
        { dir: sameHandles ? 'saved' : 'current', name: newname },
      ),
  },
  ILLEGAL: { explain: () => ['ILLEGAL is an operation that every server must refuse.'] },
};
