// The procedures that list a directory.
import { bool, linkedList, struct, u32, u64 } from '../../xdr';
import { explainListing, listingDetail } from '../explain/files';
import { hashOf, line, listingWords, wholeEntries } from '../summary-line';
import * as calls from './extract-calls';
import * as replies from './extract-replies';
import { filename3, nfs_fh3, post_op_attr, post_op_fh3, procedure3, verifier3 } from './types';

const entry = { fileid: u64, name: filename3, cookie: u64 };
const plusEntry = { ...entry, name_attributes: post_op_attr, name_handle: post_op_fh3 };
const position = { dir: nfs_fh3, cookie: u64, cookieverf: verifier3 };

interface Page {
  status?: string;
  reply?: { entries?: object[]; eof?: boolean };
}

/** What READDIR and READDIRPLUS share. An entry is whole if it has `lastField`. */
function listing(lastField: string) {
  const count = (page: Page): number => wholeEntries(page.reply?.entries, lastField);
  return {
    action: 'readdir',
    failed: { dir_attributes: post_op_attr },
    replyLine: (page: Page) => ` ${listingWords(count(page), page.reply?.eof)}`,
    detail: (_: unknown, page: Page) => (page.reply ? listingDetail(count(page), page.reply.eof) : ''),
    explain: ({ cookie }: { cookie?: string }, page: Page) =>
      explainListing(
        cookie === undefined ? undefined : cookie === '0',
        page.reply && count(page),
        page.reply?.eof,
      ),
  } as const;
}

export const READDIR = procedure3({
  ...listing('cookie'),
  name: 'READDIR', // RFC 1813, 3.3.16
  args: { ...position, count: u32 },
  ok: {
    dir_attributes: post_op_attr,
    cookieverf: verifier3,
    reply: struct({ entries: linkedList(struct(entry)), eof: bool }),
  },
  indexCall: calls.readdirCall,
  indexReply: replies.readdirReply,
  callLine: (args) => line` FH=${hashOf(args.dir)} Cookie=${args.cookie} for ${args.count}`,
});

export const READDIRPLUS = procedure3({
  ...listing('name_handle'),
  name: 'READDIRPLUS', // RFC 1813, 3.3.17
  args: { ...position, dircount: u32, maxcount: u32 },
  ok: {
    dir_attributes: post_op_attr,
    cookieverf: verifier3,
    reply: struct({ entries: linkedList(struct(plusEntry)), eof: bool }),
  },
  indexCall: calls.readdirplusCall,
  indexReply: replies.readdirplusReply,
  callLine: (args) =>
    line` FH=${hashOf(args.dir)} Cookie=${args.cookie} for ${args.dircount}/${args.maxcount}`,
});
