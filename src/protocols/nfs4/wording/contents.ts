import { didOrAsked, explainRead, explainWrite } from '../../explain/files';
import { bytesText, numberText, sentence, type Sentences } from '../../explain/readable';
import { explainCommit, explainStability, explainVerifier, snoopStability } from '../../explain/stability';
import { ifKnown, line } from '../../summary-line';
import type { ResultOf } from '../operations';
import { ALL_BYTES, stateLabel, type StateId } from './values';
import { deed, parts, type Loose, type Wordings } from './wording';

export function rangeLine(offset: string | undefined, length: string | number | undefined): string {
  return line`at ${offset} for ${length === ALL_BYTES ? 'all' : length}`;
}

export function stateRangeLine(
  state: StateId | undefined,
  offset?: string,
  length?: string | number,
): string {
  return line` ST=${stateLabel(state)} ${rangeLine(offset, length) || undefined}`;
}

/** A length of all ones reaches the end of the file. */
export function spanText(offset: string | undefined, length: string | undefined): string {
  if (offset === undefined || length === undefined) return 'a range';
  if (length !== ALL_BYTES) return `${bytesText(length)} at offset ${numberText(offset)}`;
  return offset === '0' ? 'the whole file' : `everything from offset ${numberText(offset)} on`;
}

/** For COPY and CLONE it is a count of 0 that reaches the end. */
function copiedText(from: string | undefined, to: string | undefined, count: string | undefined): string {
  return `${spanText(from, count === '0' ? ALL_BYTES : count)} of another file${line` to offset ${ifKnown(to, numberText)} of this one`}`;
}

function plainStability(how: string | undefined): string | undefined {
  return how?.slice(0, -1);
}

function segmentTotals({ rpr_contents }: Loose<ResultOf<'READ_PLUS'>>): { data?: number; holes?: number } {
  if (!rpr_contents) return {};
  return {
    data: rpr_contents.reduce((sum, { rpc_data }) => sum + (rpc_data?.d_data?.length ?? 0), 0),
    holes: rpr_contents.reduce((sum, { rpc_hole }) => sum + Number(rpc_hole?.di_length ?? 0), 0),
  };
}

type Written = NonNullable<Loose<ResultOf<'COPY'>>['cr_response']>;

function writtenLine({ wr_callback_id, wr_count, wr_committed }: Written = {}): string {
  return (
    line` CB=${stateLabel(wr_callback_id?.[0])}` ||
    line` ${wr_count} (${ifKnown(wr_committed, snoopStability)})`
  );
}

export function explainWritten({ wr_callback_id, wr_count, wr_committed }: Written = {}): Sentences {
  if (wr_callback_id?.length)
    return ['The server goes on in the background, and tells how it ended with CB_OFFLOAD.'];
  return [
    sentence`The server wrote ${ifKnown(wr_count, bytesText)}.`,
    ...explainStability(undefined, wr_committed),
  ];
}

function isBackground(written: Written | undefined): string | false {
  return !!written?.wr_callback_id?.length && 'in the background';
}

export const CONTENT_WORDINGS: Wordings = {
  READ: {
    call: (args) => stateRangeLine(args.stateid, args.offset, args.count),
    reply: ({ data, eof }) => line` (${data?.length} bytes)${eof ? ' EOF' : ''}`,
    detail: ({ offset, count }, { data, eof }) =>
      parts(
        rangeLine(offset, count),
        data?.length !== count && line`got ${data?.length}`,
        eof && 'end of file',
      ),
    explain: ({ offset, count }, { data, eof }) => explainRead(offset, count, data?.length, eof),
  },
  WRITE: {
    call: (args) => stateRangeLine(args.stateid, args.offset, args.data?.length),
    reply: (result) => line` ${result.count} (${ifKnown(result.committed, snoopStability)})`,
    detail: ({ offset, data, stable }, { committed }) =>
      parts(
        rangeLine(offset, data?.length),
        plainStability(stable),
        committed !== stable && line`got ${plainStability(committed)}`,
      ),
    explain: ({ offset, data, stable }, { count, committed, writeverf }) => [
      ...explainWrite(offset, data?.length, count),
      ...explainStability(stable, committed),
      committed === 'UNSTABLE4' && ifKnown(writeverf, explainVerifier),
    ],
  },
  COMMIT: {
    call: (args) => line` at ${args.offset} for ${args.count}`,
    reply: (result) => line` Verf=${result.writeverf}`,
    detail: ({ offset, count }) => (offset === '0' && count === 0 ? 'whole file' : rangeLine(offset, count)),
    explain: ({ offset, count }, { writeverf }, { ok }) => [
      explainCommit(ok, offset, count),
      ifKnown(writeverf, explainVerifier),
    ],
  },

  READ_PLUS: {
    call: (args) => stateRangeLine(args.rpa_stateid, args.rpa_offset, args.rpa_count),
    reply(result) {
      const { data, holes } = segmentTotals(result);
      return line` (${data} bytes, ${holes} in holes)${result.rpr_eof ? ' EOF' : ''}`;
    },
    detail: (args, result) =>
      parts(
        rangeLine(args.rpa_offset, args.rpa_count),
        !!segmentTotals(result).holes && 'with holes',
        result.rpr_eof && 'end of file',
      ),
    explain(args, result) {
      const { data, holes = 0 } = segmentTotals(result);
      const got = data === undefined ? undefined : Math.min(data + holes, args.rpa_count ?? Infinity);
      return [
        ...explainRead(args.rpa_offset, args.rpa_count, got, result.rpr_eof),
        holes > 0 &&
          sentence`Only ${ifKnown(data, bytesText)} had to be sent: the rest is in holes, which read as zeros.`,
      ];
    },
  },
  SEEK: {
    call: (args) => line` ST=${stateLabel(args.sa_stateid)} at ${args.sa_offset} for ${sought(args.sa_what)}`,
    reply: (result) => line` at ${result.sr_offset}${result.sr_eof ? ' EOF' : ''}`,
    detail: (args, result) => line`next ${sought(args.sa_what)} from ${args.sa_offset}: ${result.sr_offset}`,
    explain: (args, result) => [
      `Asked where the next ${sought(args.sa_what) ?? 'data or hole'} starts${line`, from offset ${ifKnown(args.sa_offset, numberText)} on`}.`,
      sentence`The answer is offset ${ifKnown(result.sr_offset, numberText)}${result.sr_eof ? ', at the end of the file' : ''}.`,
    ],
  },
  ALLOCATE: {
    call: (args) => stateRangeLine(args.aa_stateid, args.aa_offset, args.aa_length),
    detail: (args) => rangeLine(args.aa_offset, args.aa_length),
    explain: (args, _, { ok }) => [
      didOrAsked(
        ok,
        'Reserved',
        'reserve',
        `space for ${spanText(args.aa_offset, args.aa_length)}, as fallocate() does`,
      ),
    ],
  },
  DEALLOCATE: {
    call: (args) => stateRangeLine(args.da_stateid, args.da_offset, args.da_length),
    detail: (args) => rangeLine(args.da_offset, args.da_length),
    explain: (args, _, { ok }) => [
      didOrAsked(ok, 'Punched', 'punch', `a hole of ${spanText(args.da_offset, args.da_length)}`),
      ok && "It now reads as zeros, and the file's size is unchanged.",
    ],
  },
  WRITE_SAME: {
    call: ({ wsa_stateid, wsa_adb }) =>
      line` ST=${stateLabel(wsa_stateid)} at ${wsa_adb?.adb_offset} for ${wsa_adb?.adb_block_count}*${wsa_adb?.adb_block_size}`,
    reply: writtenLine,
    detail: ({ wsa_adb }) =>
      line`at ${wsa_adb?.adb_offset}, blocks: ${wsa_adb?.adb_block_count} of size ${wsa_adb?.adb_block_size}`,
    explain: (_, result) => [
      'Asked the server to write one pattern into many blocks.',
      ...explainWritten(result),
    ],
  },
  IO_ADVISE: {
    call: (args) => stateRangeLine(args.iaa_stateid, args.iaa_offset, args.iaa_count),
    detail: (args) => parts(rangeLine(args.iaa_offset, args.iaa_count), hintsText(args.iaa_hints)),
    explain: (args, result) => [
      `Told the server how the file will be used${line`: ${hintsText(args.iaa_hints)}`}.`,
      sentence`Of these hints it will follow: ${result.ior_hints && (hintsText(result.ior_hints) ?? 'none')}.`,
    ],
  },
  CLONE: {
    call: (args) => line` from ${args.cl_src_offset} to ${args.cl_dst_offset} for ${args.cl_count}`,
    detail: (args) => rangeLine(args.cl_dst_offset, args.cl_count === '0' ? ALL_BYTES : args.cl_count),
    explain: (args, _, { ok }) => [
      didOrAsked(ok, 'Cloned', 'clone', copiedText(args.cl_src_offset, args.cl_dst_offset, args.cl_count)),
      'A clone copies nothing: the two files share their blocks until either is written.',
    ],
  },
  COPY: {
    call: (args) => line` from ${args.ca_src_offset} to ${args.ca_dst_offset} for ${args.ca_count}`,
    reply: (result) => writtenLine(result.cr_response),
    detail: (args, result) =>
      parts(
        rangeLine(args.ca_dst_offset, args.ca_count === '0' ? ALL_BYTES : args.ca_count),
        isBackground(result.cr_response),
      ),
    explain: (args, result) => [
      `Asked the server to copy ${copiedText(args.ca_src_offset, args.ca_dst_offset, args.ca_count)}, so that the data does not pass through the client.`,
      !!args.ca_source_server?.length && 'The source is on another server.',
      ...explainWritten(result.cr_response),
    ],
  },
  COPY_NOTIFY: {
    call: (args) => line` ST=${stateLabel(args.cna_src_stateid)}`,
    explain: () => ['Told this server that another is going to read the file, for a copy between the two.'],
  },
  OFFLOAD_CANCEL: {
    call: (args) => line` ST=${stateLabel(args.oca_stateid)}`,
    explain: deed('Stopped', 'stop', 'a copy that runs in the background'),
  },
  OFFLOAD_STATUS: {
    call: (args) => line` ST=${stateLabel(args.osa_stateid)}`,
    reply: (result) => line` ${result.osr_count} ${result.osr_complete?.[0]}`,
    detail: (_, result) => parts(ifKnown(result.osr_count, bytesText), result.osr_complete?.[0]),
    explain: (_, { osr_count, osr_complete }) => [
      'Asked how a copy in the background is getting on.',
      sentence`It has done ${ifKnown(osr_count, bytesText)}.`,
      sentence`It has ended with ${osr_complete?.[0]}.`,
    ],
  },
};

function sought(what: string | undefined): string | undefined {
  return ifKnown(what, (kind) => (kind === 'NFS4_CONTENT_DATA' ? 'data' : 'hole'));
}

function hintsText(hints: string[] | undefined): string | undefined {
  return hints?.map((hint) => hint.replace('IO_ADVISE4_', '')).join(', ') || undefined;
}
