// The procedures that act on one file or on the file system.
import { fileData, struct, u32 } from '../../xdr';
import { attributesDetail, didOrAsked, explainAttributes, explainLinkTarget } from '../explain/files';
import { explainRead, explainWrite } from '../explain/files';
import { listText, roundSizeText, sentence } from '../explain/readable';
import { STABILITIES, type Facts } from '../facts';
import { handleLine } from '../nfs3/wording';
import { hashOf, line } from '../summary-line';
import { handleId } from '../value-facts';
import { reportAttributes2, shown2, settingsOf2 } from './attributes';
import { fattr, fhandle, filename, procedure2, sattr, type Attributes2 } from './types';

const FILE_SYNC = STABILITIES.indexOf('FILE_SYNC');

function reportFile(args: { file?: string }, facts: Facts): void {
  facts.subject(handleId(facts, args.file), 0);
}

function reportSubjectAttributes(result: { attributes?: Attributes2 }, facts: Facts): void {
  reportAttributes2(facts, facts.subjectHandle, result.attributes);
}

const aboutFile = {
  args: { file: fhandle },
  callFacts: reportFile,
  callLine: (args: { file?: string }) => handleLine(args.file),
};

export const GETATTR = procedure2({
  ...aboutFile,
  name: 'GETATTR', // RFC 1094, 2.2.2
  action: 'getattr',
  ok: { attributes: fattr },
  replyFacts: reportSubjectAttributes,
  detail: (_, result) => attributesDetail(shown2(result.attributes)),
  explain: (_, result) => [
    explainAttributes(shown2(result.attributes)) ?? "Asked for the file's attributes.",
  ],
});

export const SETATTR = procedure2({
  ...aboutFile,
  name: 'SETATTR', // RFC 1094, 2.2.3
  action: 'setattr',
  args: { file: fhandle, attributes: sattr },
  ok: { attributes: fattr },
  replyFacts: reportSubjectAttributes,
  detail: (args) => settingsOf2(args.attributes).join(', '),
  explain: (args, result, outcome) => [
    didOrAsked(outcome === 'OK', 'Set', 'set', listText(settingsOf2(args.attributes)) || 'attributes'),
    explainAttributes(shown2(result.attributes)),
  ],
});

export const READLINK = procedure2({
  ...aboutFile,
  name: 'READLINK', // RFC 1094, 2.2.6
  action: 'readlink',
  ok: { data: filename },
  replyLine: (result) => line` (Path=${result.data})`,
  detail: (_, result) => line`points to ${result.data}`,
  explain: (_, result) => [explainLinkTarget(result.data)],
});

/** NFSv2 has no `eof`: the client compares with the file's size. */
function reachesEnd(
  offset: number | undefined,
  length: number | undefined,
  size: number | undefined,
): boolean | undefined {
  return offset === undefined || length === undefined || size === undefined
    ? undefined
    : offset + length >= size;
}

export const READ = procedure2({
  name: 'READ', // RFC 1094, 2.2.7
  action: 'read',
  args: { file: fhandle, offset: u32, count: u32, totalcount: u32 },
  ok: { attributes: fattr, data: fileData },
  note: { offset: 'number' },
  callFacts(args, facts, note) {
    reportFile(args, facts);
    if (args.offset === undefined || args.count === undefined) return;
    facts.range(args.offset, args.count);
    note.offset = args.offset;
  },
  replyFacts(result, facts, { offset }) {
    reportSubjectAttributes(result, facts);
    const length = result.data?.length;
    if (length === undefined) return;
    facts.transferred(length);
    if (reachesEnd(offset, length, result.attributes?.size)) facts.endOfFile();
  },
  callLine: (args) => line` FH=${hashOf(args.file)} at ${args.offset} for ${args.count}`,
  replyLine: (result) => line` (${result.data?.length} bytes)`,
  detail: ({ offset, count }, { data }) =>
    line`at ${offset} for ${count}` + (data?.length === count ? '' : line`, got ${data?.length}`),
  explain: ({ offset, count }, { data, attributes }) => [
    ...explainRead(offset, count, data?.length, reachesEnd(offset, data?.length, attributes?.size)),
    explainAttributes(shown2(attributes)),
  ],
});

export const WRITE = procedure2({
  name: 'WRITE', // RFC 1094, 2.2.9
  action: 'write',
  args: { file: fhandle, beginoffset: u32, offset: u32, totalcount: u32, data: fileData },
  ok: { attributes: fattr },
  note: { length: 'number' },
  callFacts(args, facts, note) {
    reportFile(args, facts);
    facts.stable(FILE_SYNC);
    if (args.offset === undefined || args.data?.length === undefined) return;
    facts.range(args.offset, args.data.length);
    note.length = args.data.length;
  },
  replyFacts(result, facts, { length }) {
    reportSubjectAttributes(result, facts);
    if (result.status !== 'NFS_OK') return;
    if (length !== undefined) facts.transferred(length);
    facts.committed(FILE_SYNC);
  },
  callLine: (args) => line` FH=${hashOf(args.file)} at ${args.offset} for ${args.data?.length}`,
  detail: (args) => line`at ${args.offset} for ${args.data?.length}`,
  explain: ({ offset, data }, result, outcome) => [
    ...explainWrite(offset, data?.length, outcome === 'OK' ? data?.length : undefined),
    'In NFSv2 a WRITE is all or nothing and must be on disk before the server replies, like FILE_SYNC. There is no COMMIT.',
    explainAttributes(shown2(result.attributes)),
  ],
});

function blocksText(blocks: number | undefined, blockSize = 0): string | undefined {
  return blocks === undefined ? undefined : roundSizeText(blocks * blockSize);
}

export const STATFS = procedure2({
  ...aboutFile,
  name: 'STATFS', // RFC 1094, 2.2.18
  action: 'inquire',
  ok: { info: struct({ tsize: u32, bsize: u32, blocks: u32, bfree: u32, bavail: u32 }) },
  detail: (_, { info = {} }) =>
    line`${blocksText(info.bavail, info.bsize)} free of ${blocksText(info.blocks, info.bsize)}`,
  explain: (_, { info: { tsize, bsize, blocks, bfree, bavail } = {} }) => [
    sentence`Of ${blocksText(blocks, bsize)}, ${blocksText(bfree, bsize)} is free, and an ordinary user may use ${blocksText(bavail, bsize)}.` ??
      'Asked how full the file system is, as df does.',
    sentence`The server prefers READs and WRITEs of ${tsize} bytes.`,
  ],
});
