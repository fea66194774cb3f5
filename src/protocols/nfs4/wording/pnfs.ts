import { didOrAsked } from '../../explain/files';
import { bytesText, countText, sentence } from '../../explain/readable';
import { ifKnown, line } from '../../summary-line';
import type { ResultOf } from '../operations';
import { someOf } from './attributes';
import { rangeLine, spanText, stateRangeLine } from './contents';
import { uaddrText, hash4, stateLabel } from './values';
import { deed, parts, type Loose, type Wordings } from './wording';

const TYPES: Record<string, string> = {
  LAYOUT4_NFSV4_1_FILES: 'files',
  LAYOUT4_OSD2_OBJECTS: 'objects',
  LAYOUT4_BLOCK_VOLUME: 'block',
  LAYOUT4_FLEX_FILES: 'flexible-files',
  LAYOUT4_SCSI: 'SCSI',
};

const MODES = {
  LAYOUTIOMODE4_READ: 'reading',
  LAYOUTIOMODE4_RW: 'reading and writing',
  LAYOUTIOMODE4_ANY: 'any I/O',
};

export function layoutText(type: string | undefined, mode?: keyof typeof MODES): string {
  return `${line`${type && (TYPES[type] ?? type)}`} layout${line` for ${mode && MODES[mode]}`}`.trimStart();
}

function addressesOf({ gdir_device_addr }: Loose<ResultOf<'GETDEVICEINFO'>>): string | undefined {
  const body = gdir_device_addr?.da_addr_body;
  if (typeof body !== 'object') return undefined;
  const addresses = body.ffda_netaddrs ?? body.nflda_multipath_ds_list?.flat() ?? [];
  return someOf(addresses.flatMap(({ na_r_addr }) => uaddrText(na_r_addr) ?? [])) || undefined;
}

function explainSpread({ logr_layout }: Loose<ResultOf<'LAYOUTGET'>>): string | undefined {
  const body = logr_layout?.[0]?.lo_content?.loc_body;
  if (typeof body !== 'object') return undefined;
  const { nfl_util, ffl_mirrors } = body;
  if (nfl_util !== undefined)
    return `The file is striped in units of ${bytesText(nfl_util - (nfl_util % 64))}.`;
  const servers = ffl_mirrors?.[0]?.ffm_data_servers;
  return (
    servers &&
    `The file has ${countText(ffl_mirrors.length, 'mirror')}, the first on ${countText(servers.length, 'data server')}.`
  );
}

function errorsText(errors: { de_opnum?: string; de_status?: string }[] = []): string | undefined {
  return (
    someOf(errors.flatMap((error) => sentence`${error.de_status} from ${error.de_opnum}` ?? [])) || undefined
  );
}

export const PNFS_WORDINGS: Wordings = {
  GETDEVICEINFO: {
    call: (args) => line` DEV=${hash4(args.gdia_device_id)}`,
    detail: (_, result) => line`${addressesOf(result)}`,
    explain: (_, result) => [
      'Asked where to reach a storage device that a layout names.',
      sentence`It is at ${addressesOf(result)}. Reads and writes go there, and may be missing from this capture.`,
      sentence`The answer needs ${ifKnown(result.gdir_mincount, bytesText)}.`,
    ],
  },
  GETDEVICELIST: {
    reply: (result) => line` ${result.gdlr_deviceid_list?.length} devices`,
    detail: (_, result) =>
      line`${ifKnown(result.gdlr_deviceid_list, ({ length }) => countText(length, 'device'))}`,
    explain: deed('Listed', 'list', "the file system's storage devices"),
  },
  LAYOUTGET: {
    call: (args) => stateRangeLine(args.loga_stateid, args.loga_offset, args.loga_length),
    reply: (result) => line` ST=${stateLabel(result.logr_stateid)}`,
    detail: (args) =>
      parts(
        layoutText(args.loga_layout_type, args.loga_iomode),
        rangeLine(args.loga_offset, args.loga_length),
      ),
    explain: (args, result, { ok }) => [
      didOrAsked(
        ok,
        'Got',
        'get',
        `a ${layoutText(args.loga_layout_type, args.loga_iomode)}, with which the client does its I/O straight to the storage`,
      ),
      explainSpread(result),
    ],
  },
  LAYOUTCOMMIT: {
    call: (args) => stateRangeLine(args.loca_stateid, args.loca_offset, args.loca_length),
    reply: (result) => line` Size=${result.locr_newsize ?? undefined}`,
    detail: (args) => rangeLine(args.loca_offset, args.loca_length),
    explain: (args, result) => [
      `Told the metadata server of writes made to the storage, within ${spanText(args.loca_offset, args.loca_length)}, so that it can update the size and the times.`,
      sentence`The size is now ${ifKnown(result.locr_newsize, bytesText)}.`,
    ],
  },
  LAYOUTRETURN: {
    call: ({ lora_layoutreturn: { lr_layout, lr_returntype } = {} }) =>
      stateRangeLine(lr_layout?.lrf_stateid, lr_layout?.lrf_offset, lr_layout?.lrf_length) ||
      line` ${lr_returntype}`,
    detail: (args) => layoutText(args.lora_layout_type, args.lora_iomode),
    explain(
      { lora_layout_type, lora_iomode, lora_layoutreturn: { lr_layout, lr_returntype } = {} },
      _,
      { ok },
    ) {
      const body = lr_layout?.lrf_body;
      const errors =
        typeof body === 'object' ? body.fflr_ioerr_report?.flatMap((one) => one.ffie_errors ?? []) : [];
      const which = lr_returntype === 'LAYOUTRETURN4_FILE' || !lr_returntype ? 'the' : 'every';
      return [
        didOrAsked(ok, 'Returned', 'return', `${which} ${layoutText(lora_layout_type, lora_iomode)}`),
        sentence`The client reports errors at the storage: ${errorsText(errors)}.`,
      ];
    },
  },
  LAYOUTERROR: {
    call: (args) => stateRangeLine(args.lea_stateid, args.lea_offset, args.lea_length),
    detail: (args) => line`${errorsText(args.lea_errors)}`,
    explain: (args) => [`The client reports errors at the storage${line`: ${errorsText(args.lea_errors)}`}.`],
  },
  LAYOUTSTATS: {
    call: (args) => stateRangeLine(args.lsa_stateid, args.lsa_offset, args.lsa_length),
    detail: (args) => line`read ${args.lsa_read?.ii_bytes}, wrote ${args.lsa_write?.ii_bytes}`,
    explain: ({ lsa_read, lsa_write }) => [
      `The client reports its I/O to one storage device${sentence`: ${ifKnown(lsa_read?.ii_bytes, bytesText)} read and ${ifKnown(lsa_write?.ii_bytes, bytesText)} written` ?? ''}.`,
    ],
  },
};
