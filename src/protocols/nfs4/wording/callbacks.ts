import { bytesText, sentence } from '../../explain/readable';
import { ifKnown, line } from '../../summary-line';
import { someOf } from './attributes';
import { explainWritten, spanText } from './contents';
import { handleLine4 } from './names';
import { layoutText } from './pnfs';
import { delegationLine, explainDelegation } from './state';
import { hash4, stateLabel } from './values';
import { silent, type Wordings } from './wording';

function changesText(changes: object[] = []): string | undefined {
  return someOf([...new Set(changes.flatMap((change) => Object.keys(change)))]) || undefined;
}

export const CALLBACK_WORDINGS: Wordings = {
  CB_SEQUENCE: {
    detail: (args) => line`slot ${args.csa_slotid}, number ${args.csa_sequenceid}`,
    explain: () => ['A CB_SEQUENCE by itself tests that the backchannel works.'],
    aside: silent,
  },
  CB_RECALL: {
    call: ({ fh, stateid, truncate }) =>
      handleLine4(fh) +
      line` ST=${stateLabel(stateid)} TR=${ifKnown(truncate, (truncates) => (truncates ? 'T' : 'F'))}`,
    detail: (args) => line`stateid ${stateLabel(args.stateid)}`,
    explain: (args) => [
      `The server recalls the delegation${line` with the stateid ${stateLabel(args.stateid)}`}, usually because someone else wants the file.`,
      'That other call waits until this client has flushed its changes and sent DELEGRETURN.',
      args.truncate && 'The file is about to be emptied, so the client need not write its changes back.',
    ],
  },
  CB_GETATTR: {
    call: (args) => handleLine4(args.fh),
    detail: (_, result) => line`size ${result.obj_attributes?.size}`,
    explain: (_, result) => [
      'Someone else wants the attributes of a file whose write delegation this client holds, so the server asks the client.',
      sentence`At the client it has ${ifKnown(result.obj_attributes?.size, bytesText)}.`,
    ],
  },
  CB_RECALL_ANY: {
    call: (args) => line` Keep=${args.craa_objects_to_keep}`,
    detail: (args) => line`keep ${args.craa_objects_to_keep}`,
    explain: (args) => [
      `The server wants to save memory, and asks the client to return delegations or layouts of its own choice${line`, keeping at most ${args.craa_objects_to_keep}`}.`,
    ],
  },
  CB_RECALLABLE_OBJ_AVAIL: { explain: () => ['The server has room again to give delegations or layouts.'] },
  CB_RECALL_SLOT: {
    call: (args) => line` Highest=${args.rsa_target_highest_slotid}`,
    detail: (args) => line`highest slot ${args.rsa_target_highest_slotid}`,
    explain: (args) => [
      `The server asks the client to have fewer calls in flight${line`, and to use no slot above ${args.rsa_target_highest_slotid}`}.`,
    ],
  },
  CB_PUSH_DELEG: {
    call: (args) => handleLine4(args.cpda_fh) + delegationLine(args.cpda_delegation),
    explain: (args) => [
      'The server offers a delegation that the client had asked to wait for.',
      ...explainDelegation(args.cpda_delegation),
    ],
  },
  CB_WANTS_CANCELLED: {
    explain: () => ['The server will not give the delegations that the client is waiting for.'],
  },
  CB_NOTIFY: {
    call: (args) => handleLine4(args.cna_fh) + line` ST=${stateLabel(args.cna_stateid)}`,
    detail: (args) => line`${changesText(args.cna_changes)}`,
    explain: (args) => [
      `The server tells of changes in a delegated directory${line`: ${changesText(args.cna_changes)}`}.`,
    ],
  },
  CB_NOTIFY_LOCK: {
    call: (args) => handleLine4(args.cnla_fh) + line` LO=${hash4(args.cnla_lock_owner?.owner)}`,
    explain: () => [
      'A lock that the client is waiting for may be free now. It is not granted: the client must ask again.',
    ],
  },
  CB_LAYOUTRECALL: {
    call: ({ clora_recall: { lor_layout, lor_recalltype } = {} }) =>
      handleLine4(lor_layout?.lor_fh) + line` ST=${stateLabel(lor_layout?.lor_stateid)}` ||
      line` ${lor_recalltype}`,
    detail: (args) => layoutText(args.clora_type, args.clora_iomode),
    explain: ({ clora_type, clora_iomode, clora_recall: { lor_layout, lor_fsid } = {} }) => [
      lor_layout
        ? `The server recalls the ${layoutText(clora_type, clora_iomode)} of ${spanText(lor_layout.lor_offset, lor_layout.lor_length)}.`
        : `The server recalls every ${layoutText(clora_type, clora_iomode)}${lor_fsid ? ' on one file system' : ''}.`,
    ],
  },
  CB_NOTIFY_DEVICEID: {
    detail: (args) => line`${changesText(args.cnda_changes)}`,
    explain: () => ['The server tells that a storage device has a new address, or is gone.'],
  },
  CB_OFFLOAD: {
    call: (args) =>
      handleLine4(args.coa_fh) +
      line` ST=${stateLabel(args.coa_stateid)} ${args.coa_offload_info?.coa_status}`,
    detail: ({ coa_offload_info: info }) =>
      line`${info?.coa_status}, ${ifKnown(info?.coa_resok4?.wr_count ?? info?.coa_bytes_copied, bytesText)}`,
    explain: ({ coa_offload_info: info }) => [
      `A copy that ran in the background has ended${line` with ${info?.coa_status}`}.`,
      ...explainWritten({ ...info?.coa_resok4, wr_callback_id: [] }),
      sentence`It had copied ${ifKnown(info?.coa_bytes_copied, bytesText)}.`,
    ],
  },
  CB_ILLEGAL: { explain: () => ['CB_ILLEGAL is an operation that every client must refuse.'] },
};
