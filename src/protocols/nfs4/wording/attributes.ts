import {
  didOrAsked,
  explainAttributes,
  attributesDetail,
  nameText,
  type ShownAttributes,
} from '../../explain/files';
import { accessDetail, explainAccess } from '../../explain/access';
import { countText, listText, modeText, roundSizeText, said, sentence } from '../../explain/readable';
import type { Sentences } from '../../explain/readable';
import { ifKnown, line } from '../../summary-line';
import { attributeMask } from '../schema/attributes';
import { flagNames } from '../schema/combinators';
import { fileType } from '../schema/types';
import { stateLabel, time4Text } from './values';
import { parts, silent, type FileAttributes, type Wordings } from './wording';

const SNOOP_ACCESS = {
  rd: 0x1,
  lk: 0x2,
  mo: 0x4,
  ext: 0x8,
  dl: 0x10,
  exc: 0x20,
  xar: 0x40,
  xaw: 0x80,
  xal: 0x100,
};
const MOST_NAMES = 6;

function accessLine(mask: number | undefined): string | undefined {
  return ifKnown(mask, (known) => flagNames(known, SNOOP_ACCESS).join(','));
}

function maskLine(names: string[] = []): string {
  return attributeMask
    .wordsOf(names)
    .map((word) => ` ${word.toString(16)}`)
    .join('');
}

/** `a, b, c and 4 more`. */
export function someOf(names: readonly string[]): string {
  if (names.length <= MOST_NAMES) return listText(names);
  return `${names.slice(0, MOST_NAMES - 1).join(', ')} and ${names.length - MOST_NAMES + 1} more`;
}

export function shown4({ type, mode, owner, owner_group, size }: FileAttributes): ShownAttributes {
  return { type: type && fileType.codes[type], mode, uid: owner, gid: owner_group, size };
}

function describe(attributes: FileAttributes): Sentences {
  const { type, size, time_modify, space_avail, space_total, maxread, maxwrite, lease_time, acl } =
    attributes;
  const modified = ifKnown(time_modify, time4Text);
  const location = attributes.fs_locations?.locations?.[0];
  return [
    explainAttributes({ ...shown4(attributes), modified }),
    type === undefined && sentence`Its size is now ${ifKnown(size, (bytes) => countText(bytes, 'byte'))}.`,
    sentence`Its ACL has ${ifKnown(acl, ({ length }) => countText(length, 'entry', 'entries'))}.`,
    sentence`The file system has ${ifKnown(space_avail, roundSizeText)} available of ${ifKnown(space_total, roundSizeText)}.`,
    sentence`The server takes reads of up to ${ifKnown(maxread, roundSizeText)} and writes of up to ${ifKnown(maxwrite, roundSizeText)}.`,
    sentence`A client's lease lasts ${lease_time} s.`,
    sentence`The file system is to be found at ${location?.server?.[0]}:/${location?.rootpath?.join('/')}.`,
    sentence`nfscope does not know the attribute ${attributes.undecoded?.mask?.[0]}, so the values from there on are shown as bytes.`,
  ];
}

function timeToSet(name: string, value: FileAttributes['time_modify_set']): string | undefined {
  if (value?.set_it === 'SET_TO_SERVER_TIME4') return `${name} from the server's clock`;
  return sentence`${name} ${ifKnown(value?.time, time4Text)}`;
}

/** What a call sets: `mode rw-r--r-- (0644)`, `size 0`. */
export function settingsOf4(attributes: FileAttributes = {}): string[] {
  const { mode, mode_umask, owner, owner_group, size, time_access_set, time_modify_set, acl, ...rest } =
    attributes;
  return said([
    sentence`mode ${ifKnown(mode ?? mode_umask?.mu_mode, modeText)}`,
    sentence`umask ${mode_umask?.mu_umask?.toString(8).padStart(3, '0')}`,
    sentence`owner ${owner}`,
    sentence`group ${owner_group}`,
    sentence`size ${size}`,
    timeToSet('atime', time_access_set),
    timeToSet('mtime', time_modify_set),
    sentence`an ACL of ${ifKnown(acl, ({ length }) => countText(length, 'entry', 'entries'))}`,
    ...Object.keys(rest).map((name) => (name === 'undecoded' ? 'unknown attributes' : name)),
  ]);
}

function xattrText(name: string | undefined): string {
  return `the extended attribute${line` ${nameText(name)}`}`;
}

function comparison(goesOnIf: string): Wordings['VERIFY'] {
  return {
    call: (args) => maskLine(Object.keys(args.obj_attributes ?? {}).filter((name) => name !== 'undecoded')),
    detail: (args) => someOf(Object.keys(args.obj_attributes ?? {})),
    explain: (args) => [
      `The COMPOUND goes on only if the client's values of ${someOf(Object.keys(args.obj_attributes ?? {})) || 'some attributes'} ${goesOnIf} the server's.`,
    ],
  };
}

export const ATTRIBUTE_WORDINGS: Wordings = {
  GETATTR: {
    call: (args) => maskLine(args.attr_request),
    detail: (args, { obj_attributes = {} }) =>
      attributesDetail(shown4(obj_attributes)) || someOf(args.attr_request ?? []),
    explain(args, { obj_attributes = {} }, { ok }) {
      const described = said(describe(obj_attributes));
      const asked = someOf(args.attr_request ?? []) || 'attributes';
      return described.length > 0 ? described : [didOrAsked(ok, 'Got', 'get', asked)];
    },
    aside: (_, { obj_attributes = {} }) => describe(obj_attributes),
  },
  SETATTR: {
    call: (args) => line` ST=${stateLabel(args.stateid)}`,
    detail: (args) => parts(...settingsOf4(args.obj_attributes)),
    explain: ({ obj_attributes }, { attrsset = [] }, { ok }) => [
      didOrAsked(ok, 'Set', 'set', listText(settingsOf4(obj_attributes)) || 'attributes'),
      obj_attributes?.size === '0' && 'A size of 0 empties the file, as open() with O_TRUNC does.',
      !ok && attrsset.length > 0 && `Despite the failure, the server did set ${someOf(attrsset)}.`,
    ],
  },
  ACCESS: {
    call: (args) => line` ${accessLine(args.access)}`,
    reply: (result) => line` Supp=${accessLine(result.supported)} Allow=${accessLine(result.access)}`,
    detail: (args, result) => accessDetail(ifChecked(args.access, result.supported), result.access),
    explain: (args, result, { attributes: { type } }) =>
      explainAccess(ifChecked(args.access, result.supported), result.access, type && type === 'NF4DIR'),
    aside: silent,
  },
  VERIFY: comparison('equal'),
  NVERIFY: comparison('differ from'),

  GETXATTR: {
    call: (args) => line` ${args.gxa_name}`,
    detail: (args, { gxr_value }) => line`${args.gxa_name}, ${ifKnown(gxr_value, hexLength)}`,
    explain: (args, _, { ok }) => [didOrAsked(ok, 'Read', 'read', xattrText(args.gxa_name))],
  },
  SETXATTR: {
    call: (args) => line` ${args.sxa_key}`,
    detail: (args) => line`${args.sxa_key}, ${ifKnown(args.sxa_value, hexLength)}`,
    explain: (args, _, { ok }) => [
      didOrAsked(ok, 'Set', 'set', xattrText(args.sxa_key)),
      args.sxa_option === 'SETXATTR4_CREATE' && 'It must not exist yet.',
      args.sxa_option === 'SETXATTR4_REPLACE' && 'It must exist already.',
    ],
  },
  LISTXATTRS: {
    call: (args) => line` Cookie=${args.lxa_cookie} for ${args.lxa_maxcount}`,
    reply: (result) => line` ${result.lxr_names?.length} names`,
    detail: (_, { lxr_names = [] }) => someOf(lxr_names),
    explain: (_, { lxr_names }, { ok }) => [
      didOrAsked(
        ok,
        'Listed',
        'list',
        `the extended attributes${line`: ${lxr_names && (someOf(lxr_names) || 'none')}`}`,
      ),
    ],
  },
  REMOVEXATTR: {
    call: (args) => line` ${args.rxa_name}`,
    detail: (args) => line`${args.rxa_name}`,
    explain: (args, _, { ok }) => [didOrAsked(ok, 'Removed', 'remove', xattrText(args.rxa_name))],
  },
};

/** A right that the server could not check was not refused. */
function ifChecked(asked: number | undefined, supported: number | undefined): number | undefined {
  return asked === undefined ? supported : asked & (supported ?? asked);
}

function hexLength(hex: string): string {
  return countText(hex.length / 2, 'byte');
}
