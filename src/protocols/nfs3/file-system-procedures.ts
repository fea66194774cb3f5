// The procedures that ask about a whole file system.
import { bool, shownAs, u32, u64 } from '../../xdr';
import { bytesText, listText, numberText, roundSizeText, sentence } from '../explain/readable';
import { ifKnown, line } from '../summary-line';
import * as calls from './extract-calls';
import * as replies from './extract-replies';
import { nfs_fh3, post_op_attr, procedure3, size3, timePair } from './types';
import { handleLine } from './wording';

const attributes = { obj_attributes: post_op_attr };
const inquiry = { action: 'inquire', failed: attributes, indexCall: calls.handleCall } as const;

const PROPERTIES: [number, string][] = [
  [0x01, 'hard links'],
  [0x02, 'symbolic links'],
  [0x08, 'the same limits for all files'],
  [0x10, 'setting times'],
];

function propertiesText(mask: number): string {
  return (
    listText(PROPERTIES.filter(([bit]) => mask & bit).map(([, words]) => words)) || 'no optional feature'
  );
}

function size(bytes: number | string | undefined): string | undefined {
  return ifKnown(bytes, roundSizeText);
}

export const FSSTAT = procedure3({
  ...inquiry,
  name: 'FSSTAT', // RFC 1813, 3.3.18
  args: { fsroot: nfs_fh3 },
  ok: {
    ...attributes,
    tbytes: size3,
    fbytes: size3,
    abytes: size3,
    tfiles: u64,
    ffiles: u64,
    afiles: u64,
    invarsec: u32,
  },
  indexReply: replies.fsstatReply,
  callLine: (args) => handleLine(args.fsroot),
  detail: (_, result) => line`${size(result.abytes)} free of ${size(result.tbytes)}`,
  explain: (_, { tbytes, fbytes, abytes, tfiles, afiles }) => [
    sentence`Of ${size(tbytes)}, ${size(fbytes)} is free, and this user may use ${size(abytes)}.` ??
      'Asked how full the file system is, as df does.',
    sentence`There is room for ${ifKnown(afiles, numberText)} more files, of ${ifKnown(tfiles, numberText)} in all.`,
  ],
});

export const FSINFO = procedure3({
  ...inquiry,
  name: 'FSINFO', // RFC 1813, 3.3.19
  args: { fsroot: nfs_fh3 },
  ok: {
    ...attributes,
    rtmax: u32,
    rtpref: u32,
    rtmult: u32,
    wtmax: u32,
    wtpref: u32,
    wtmult: u32,
    dtpref: u32,
    maxfilesize: size3,
    time_delta: timePair,
    properties: shownAs(u32, (mask) => `0x${mask.toString(16)} (${propertiesText(mask)})`),
  },
  indexReply: replies.fsinfoReply,
  callLine: (args) => handleLine(args.fsroot),
  detail: (_, result) => line`reads up to ${size(result.rtmax)}, writes up to ${size(result.wtmax)}`,
  explain: (_, result) => [
    sentence`The server takes READs of up to ${size(result.rtmax)} and WRITEs of up to ${size(result.wtmax)}, which caps the mount's rsize and wsize. It prefers ${size(result.rtpref)} and ${size(result.wtpref)}.` ??
      "Asked for the server's transfer sizes and features, as clients do when they mount.",
    sentence`Files can grow to ${size(result.maxfilesize)}. The file system offers ${ifKnown(result.properties, propertiesText)}.`,
  ],
});

export const PATHCONF = procedure3({
  ...inquiry,
  name: 'PATHCONF', // RFC 1813, 3.3.20
  args: { object: nfs_fh3 },
  ok: {
    ...attributes,
    linkmax: u32,
    name_max: u32,
    no_trunc: bool,
    chown_restricted: bool,
    case_insensitive: bool,
    case_preserving: bool,
  },
  indexReply: replies.pathconfReply,
  callLine: (args) => handleLine(args.object),
  detail: (_, result) => line`names up to ${result.name_max} bytes`,
  explain: (_, result) => [
    sentence`Names can have ${ifKnown(result.name_max, bytesText)}, and a file ${ifKnown(result.linkmax, numberText)} hard links.` ??
      "Asked for the file system's limits on names and links.",
    result.no_trunc === false &&
      'The server claims to cut longer names short instead of refusing them. Linux claims so too, and refuses them.',
    result.chown_restricted && "Only root may change a file's owner.",
    result.case_insensitive && 'Names that differ only in letter case are the same name.',
  ],
});
