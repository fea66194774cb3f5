// The procedures that look up or change one name in a directory.
import { struct, text, union } from '../../xdr';
import { attributesDetail, didOrAsked, explainAttributes } from '../explain/files';
import { explainRename, nameText, renameDetail, explainSettings } from '../explain/files';
import { explainCreateMode } from '../explain/create-modes';
import { sentence, typeText, type Sentences } from '../explain/readable';
import type { Procedure } from '../program';
import { hashOf, ifKnown, line } from '../summary-line';
import * as calls from './extract-calls';
import * as replies from './extract-replies';
import { createmode3, diropargs3, ftype3, mknoddata3, nfs_fh3, post_op_attr } from './types';
import { post_op_fh3, procedure3, sattr3, verifier3, wcc_data, type Change3 } from './types';
import { briefly, explainChange, fully, handleLine } from './wording';
import { placeLine, settingsOf } from './wording';

const SNOOP_TYPES: Record<string, string> = {
  NF3REG: 'Regular File',
  NF3DIR: 'Directory',
  NF3BLK: 'Block special',
  NF3CHR: 'Character special',
  NF3LNK: 'Symbolic Link',
  NF3SOCK: 'Unix domain socket',
  NF3FIFO: 'Named pipe',
};

export const LOOKUP = procedure3({
  name: 'LOOKUP', // RFC 1813, 3.3.3
  action: 'lookup',
  args: { what: diropargs3 },
  ok: { object: nfs_fh3, obj_attributes: post_op_attr, dir_attributes: post_op_attr },
  failed: { dir_attributes: post_op_attr },
  indexCall: calls.nameCall,
  indexReply: replies.lookupReply,
  callLine: (args) => placeLine(args.what),
  replyLine: (result) => handleLine(result.object),
  detail: (_, result) => attributesDetail(briefly(result.obj_attributes)),
  explain: (args, result, outcome) => [
    didOrAsked(outcome === 'OK', 'Found', 'look up', nameText(args.what?.name)),
    explainAttributes(fully(result.obj_attributes)),
  ],
});

/** What CREATE, MKDIR, SYMLINK and MKNOD share. */
const creation = {
  action: 'create',
  ok: { obj: post_op_fh3, obj_attributes: post_op_attr, dir_wcc: wcc_data },
  failed: { dir_wcc: wcc_data },
  indexReply: replies.createReply,
  replyLine: (result: { obj?: string | null }) => handleLine(result.obj),
} as const;

function explainCreated(result: { obj?: string | null; dir_wcc?: Change3 }): Sentences {
  return [
    result.obj === null && 'The server returned no handle, so the client must look the name up.',
    explainChange('the directory', result.dir_wcc),
  ];
}

export const CREATE = procedure3({
  ...creation,
  name: 'CREATE', // RFC 1813, 3.3.8
  args: {
    where: diropargs3,
    how: union('mode', createmode3, { EXCLUSIVE: { verf: verifier3 } }, { obj_attributes: sattr3 }),
  },
  indexCall: calls.createCall,
  callLine: ({ where, how }) =>
    handleLine(where?.dir) +
    line` (${ifKnown(how?.mode, (mode) => (mode in createmode3.codes ? mode : '?'))})` +
    line` ${where?.name}`,
  detail: ({ how }) =>
    [line`${how?.mode}`, ...settingsOf(how && 'obj_attributes' in how ? how.obj_attributes : {})].join(', '),
  explain: ({ where, how }, result, outcome) => [
    didOrAsked(
      outcome === 'OK',
      how?.mode === 'UNCHECKED' ? 'Created or found' : 'Created',
      'create',
      sentence`the file ${nameText(where?.name)}`,
    ),
    ...explainCreateMode(how?.mode, outcome),
    how && 'obj_attributes' in how && explainSettings(settingsOf(how.obj_attributes)),
    ...explainCreated(result),
  ],
});

export const MKDIR = procedure3({
  ...creation,
  name: 'MKDIR', // RFC 1813, 3.3.9
  args: { where: diropargs3, attributes: sattr3 },
  indexCall: calls.mkdirCall,
  callLine: (args) => placeLine(args.where),
  detail: (args) => settingsOf(args.attributes).join(', '),
  explain: ({ where, attributes }, result, outcome) => [
    didOrAsked(outcome === 'OK', 'Made', 'make', sentence`the directory ${nameText(where?.name)}`),
    explainSettings(settingsOf(attributes)),
    ...explainCreated(result),
  ],
});

export const SYMLINK = procedure3({
  ...creation,
  name: 'SYMLINK', // RFC 1813, 3.3.10
  args: { where: diropargs3, symlink: struct({ symlink_attributes: sattr3, symlink_data: text() }) },
  indexCall: calls.symlinkCall,
  callLine: ({ where, symlink }) => placeLine(where) + line` to ${symlink?.symlink_data}`,
  detail: ({ symlink }) => line`points to ${symlink?.symlink_data}`,
  explain: ({ where, symlink }, result, outcome) => [
    didOrAsked(outcome === 'OK', 'Made', 'make', sentence`the symbolic link ${nameText(where?.name)}`),
    sentence`Its target is ${nameText(symlink?.symlink_data)}, which the server stores without checking it.`,
    ...explainCreated(result),
  ],
});

function nodeText(type: keyof typeof ftype3.codes): string {
  return typeText(ftype3.codes[type]);
}

export const MKNOD = procedure3({
  ...creation,
  name: 'MKNOD', // RFC 1813, 3.3.11
  args: { where: diropargs3, what: mknoddata3 },
  indexCall: calls.mknodCall,
  callLine: ({ where, what }) =>
    handleLine(where?.dir) +
    line` (${ifKnown(what?.type, (type) => SNOOP_TYPES[type] ?? '?')})` +
    line` ${where?.name}`,
  detail: ({ what }) => line`${ifKnown(what?.type, nodeText)}`,
  explain: ({ where, what }, result, outcome) => [
    didOrAsked(
      outcome === 'OK',
      'Made',
      'make',
      sentence`the ${ifKnown(what?.type, nodeText) ?? 'special file'} ${nameText(where?.name)}`,
    ),
    what &&
      'device' in what &&
      sentence`Its major number is ${what.device?.spec?.specdata1} and its minor number ${what.device?.spec?.specdata2}.`,
    ...explainCreated(result),
  ],
});

function removal(name: string, kind: string): Procedure {
  return procedure3({
    name,
    action: 'remove',
    args: { object: diropargs3 },
    ok: { dir_wcc: wcc_data },
    failed: { dir_wcc: wcc_data },
    indexCall: calls.nameCall,
    indexReply: replies.removeReply,
    callLine: (args) => placeLine(args.object),
    explain: ({ object }, result, outcome) => [
      didOrAsked(outcome === 'OK', 'Removed', 'remove', sentence`the ${kind} ${nameText(object?.name)}`),
      explainChange('the parent directory', result.dir_wcc),
    ],
  });
}

export const REMOVE = removal('REMOVE', 'name'); // RFC 1813, 3.3.12
export const RMDIR = removal('RMDIR', 'directory'); // RFC 1813, 3.3.13

const bothDirectories = { fromdir_wcc: wcc_data, todir_wcc: wcc_data };

export const RENAME = procedure3({
  name: 'RENAME', // RFC 1813, 3.3.14
  action: 'rename',
  args: { from: diropargs3, to: diropargs3 },
  ok: bothDirectories,
  failed: bothDirectories,
  note: calls.NEW_NAME,
  indexCall: calls.renameCall,
  indexReply: replies.renameReply,
  callLine: ({ from, to }) => placeLine(from) + line` to FH=${hashOf(to?.dir)} ${to?.name}`,
  detail: ({ from, to }) => renameDetail(from, to),
  explain: ({ from, to }, result, outcome) => [
    ...explainRename(outcome === 'OK', from, to),
    explainChange(from?.dir === to?.dir ? 'the directory' : 'the old directory', result.fromdir_wcc),
    from?.dir !== to?.dir && explainChange('the new directory', result.todir_wcc),
  ],
});

const linkResult = { file_attributes: post_op_attr, linkdir_wcc: wcc_data };

export const LINK = procedure3({
  name: 'LINK', // RFC 1813, 3.3.15
  action: 'link',
  args: { file: nfs_fh3, link: diropargs3 },
  ok: linkResult,
  failed: linkResult,
  note: calls.NEW_NAME,
  indexCall: calls.linkCall,
  indexReply: replies.linkReply,
  callLine: ({ file, link }) => line` FH=${hashOf(file)} to FH=${hashOf(link?.dir)} ${link?.name}`,
  detail: ({ link }) => line`as ${link?.name}`,
  explain: ({ link }, result, outcome) => [
    didOrAsked(outcome === 'OK', 'Gave', 'give', sentence`the file the further name ${nameText(link?.name)}`),
    sentence`Its count of hard links is now ${result.file_attributes?.nlink}.`,
    explainChange('the directory', result.linkdir_wcc),
  ],
});
