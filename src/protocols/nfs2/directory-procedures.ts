// The procedures that read or change the names in a directory.
import { bool, fixedOpaque, linkedList, struct, u32 } from '../../xdr';
import { attributesDetail, didOrAsked, explainAttributes, explainListing } from '../explain/files';
import {
  explainRename,
  explainSettings,
  listingDetail,
  nameText,
  renameDetail,
  type DirectoryEntry,
} from '../explain/files';
import { sentence, typeText } from '../explain/readable';
import { FileType, type Facts } from '../facts';
import { NEW_NAME, type NewName } from '../nfs3/extract-calls';
import { handleLine, placeLine } from '../nfs3/wording';
import type { Procedure } from '../program';
import { hashOf, line, listingWords, wholeEntries } from '../summary-line';
import { handleId, nameId } from '../value-facts';
import { reportAttributes2, shown2, settingsOf2, specialTypeOf } from './attributes';
import { diropargs, entryFields, fattr, fhandle, filename, procedure2, sattr } from './types';

const OK = 'NFS_OK';
const NOENT = 'NFSERR_NOENT';
const diropok = { file: fhandle, attributes: fattr };
const nfscookie = fixedOpaque(4);

function reportPlace({ dir, name }: DirectoryEntry = {}, facts: Facts): void {
  facts.subject(handleId(facts, dir), nameId(facts, name));
}

function notePlace({ dir, name }: DirectoryEntry = {}, facts: Facts, note: NewName): void {
  note.directory = handleId(facts, dir);
  note.name = nameId(facts, name);
}

export const LOOKUP = procedure2({
  name: 'LOOKUP', // RFC 1094, 2.2.5
  action: 'lookup',
  args: entryFields,
  ok: diropok,
  callFacts: reportPlace,
  replyFacts({ status, file, attributes }, facts) {
    if (status === NOENT) facts.missing(facts.subjectHandle, facts.subjectName);
    if (file === undefined) return;
    const handle = handleId(facts, file);
    facts.found(facts.subjectHandle, facts.subjectName, handle);
    reportAttributes2(facts, handle, attributes);
  },
  callLine: placeLine,
  replyLine: (result) => handleLine(result.file),
  detail: (_, result) => attributesDetail(shown2(result.attributes)),
  explain: ({ name }, result, outcome) => [
    didOrAsked(outcome === 'OK', 'Found', 'look up', nameText(name)),
    outcome !== 'OK' &&
      name?.includes('/') &&
      'The name holds a slash. Only WebNFS servers take a whole path in one LOOKUP; others need a call for each part.',
    explainAttributes(shown2(result.attributes)),
  ],
});

function creation(name: string, type: number): Procedure {
  return procedure2({
    name,
    action: 'create',
    args: { where: diropargs, attributes: sattr },
    ok: diropok,
    callFacts: (args, facts) => reportPlace(args.where, facts),
    replyFacts({ status, file, attributes }, facts) {
      if (status !== OK) return;
      const handle = handleId(facts, file);
      facts.created(facts.subjectHandle, facts.subjectName, handle);
      reportAttributes2(facts, handle, attributes);
    },
    callLine: (args) => placeLine(args.where),
    replyLine: (result) => handleLine(result.file),
    detail: (args) => settingsOf2(args.attributes).join(', '),
    explain({ where, attributes }, _, outcome) {
      // Without a MKNOD, special files are made by a CREATE whose mode says so.
      const made = specialTypeOf(attributes?.mode) ?? type;
      return [
        didOrAsked(
          outcome === 'OK',
          'Created',
          'create',
          sentence`the ${typeText(made)} ${nameText(where?.name)}`,
        ),
        made === FileType.File &&
          'NFSv2 has no exclusive create: this succeeds on a file that exists too, so O_EXCL is not safe between clients.',
        explainSettings(settingsOf2(attributes)),
      ];
    },
  });
}

export const CREATE = creation('CREATE', FileType.File); // RFC 1094, 2.2.10
export const MKDIR = creation('MKDIR', FileType.Directory); // RFC 1094, 2.2.15

function removal(name: string, kind: string): Procedure {
  return procedure2({
    name,
    action: 'remove',
    args: entryFields,
    ok: {},
    callFacts: reportPlace,
    replyFacts({ status }, facts) {
      if (status === OK) facts.removed(facts.subjectHandle, facts.subjectName);
      if (status === NOENT) facts.missing(facts.subjectHandle, facts.subjectName);
    },
    callLine: placeLine,
    explain: (args, _, outcome) => [
      didOrAsked(outcome === 'OK', 'Removed', 'remove', sentence`the ${kind} ${nameText(args.name)}`),
    ],
  });
}

export const REMOVE = removal('REMOVE', 'name'); // RFC 1094, 2.2.11
export const RMDIR = removal('RMDIR', 'directory'); // RFC 1094, 2.2.16

export const RENAME = procedure2({
  name: 'RENAME', // RFC 1094, 2.2.12
  action: 'rename',
  args: { from: diropargs, to: diropargs },
  ok: {},
  note: NEW_NAME,
  callFacts({ from, to }, facts, note) {
    reportPlace(from, facts);
    notePlace(to, facts, note);
  },
  replyFacts({ status }, facts, to) {
    if (status === OK) facts.renamed(facts.subjectHandle, facts.subjectName, to.directory, to.name);
  },
  callLine: ({ from, to }) => placeLine(from) + line` to FH=${hashOf(to?.dir)} ${to?.name}`,
  detail: ({ from, to }) => renameDetail(from, to),
  explain: ({ from, to }, _, outcome) => explainRename(outcome === 'OK', from, to),
});

export const LINK = procedure2({
  name: 'LINK', // RFC 1094, 2.2.13
  action: 'link',
  args: { from: fhandle, to: diropargs },
  ok: {},
  note: NEW_NAME,
  callFacts({ from, to }, facts, note) {
    facts.subject(handleId(facts, from), 0);
    notePlace(to, facts, note);
  },
  replyFacts({ status }, facts, to) {
    if (status === OK) facts.linked(to.directory, to.name, facts.subjectHandle);
  },
  callLine: ({ from, to }) => line` FH=${hashOf(from)} to FH=${hashOf(to?.dir)} ${to?.name}`,
  detail: ({ to }) => line`as ${to?.name}`,
  explain: ({ to }, _, outcome) => [
    didOrAsked(outcome === 'OK', 'Gave', 'give', sentence`the file the further name ${nameText(to?.name)}`),
  ],
});

export const SYMLINK = procedure2({
  name: 'SYMLINK', // RFC 1094, 2.2.14
  action: 'create',
  args: { from: diropargs, to: filename, attributes: sattr },
  ok: {},
  callFacts: (args, facts) => reportPlace(args.from, facts),
  replyFacts({ status }, facts) {
    if (status === OK) facts.created(facts.subjectHandle, facts.subjectName, 0);
  },
  callLine: ({ from, to }) => placeLine(from) + line` to ${to}`,
  detail: ({ to }) => line`points to ${to}`,
  explain: ({ from, to }, _, outcome) => [
    didOrAsked(
      outcome === 'OK',
      'Made',
      'make',
      sentence`the symbolic link ${nameText(from?.name)} to ${nameText(to)}`,
    ),
    outcome === 'OK' && 'NFSv2 returns no handle for it, so the client must look the name up.',
  ],
});

function cookieOf(hex: string | undefined): number | undefined {
  return hex === undefined ? undefined : parseInt(hex, 16);
}

export const READDIR = procedure2({
  name: 'READDIR', // RFC 1094, 2.2.17
  action: 'readdir',
  args: { dir: fhandle, cookie: nfscookie, count: u32 },
  ok: { entries: linkedList(struct({ fileid: u32, name: filename, cookie: nfscookie })), eof: bool },
  callFacts({ dir, cookie }, facts) {
    facts.subject(handleId(facts, dir), 0);
    if (cookie !== undefined) facts.cookie(parseInt(cookie, 16));
  },
  replyFacts({ entries = [], eof }, facts) {
    for (const { fileid = NaN, name, cookie } of entries)
      if (cookie !== undefined)
        facts.listed(facts.subjectHandle, nameId(facts, name), 0, fileid, parseInt(cookie, 16));
    if (eof) facts.endOfFile();
  },
  callLine: (args) => line` FH=${hashOf(args.dir)} Cookie=${cookieOf(args.cookie)}`,
  replyLine: ({ entries, eof }) => ` ${listingWords(wholeEntries(entries, 'cookie'), eof)}`,
  detail: (_, { entries, eof }) => (entries ? listingDetail(wholeEntries(entries, 'cookie'), eof) : ''),
  explain: ({ cookie }, { entries, eof }) =>
    explainListing(
      cookie === undefined ? undefined : cookieOf(cookie) === 0,
      entries && wholeEntries(entries, 'cookie'),
      eof,
    ),
});
