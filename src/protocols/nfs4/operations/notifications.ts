// What a server tells a client about a delegated directory (RFC 8881, 20.4) or a pNFS device (20.12).

import { array, bool, struct, u64 } from '../../../xdr';
import { attributes } from '../schema/attributes';
import { layoutType } from '../schema/layouts';
import { masked } from '../schema/masked';
import { component, deviceId, verifier } from '../schema/types';

const entry = struct({ ne_file: component, ne_attrs: attributes });
const changed = struct({ na_changed_entry: entry });
const removed = struct({ nrm_old_entry: entry, nrm_old_entry_cookie: u64 });

const added = struct({
  nad_old_entry: array(removed, 1),
  nad_new_entry: entry,
  nad_new_entry_cookie: array(u64, 1),
  nad_prev_entry: array(struct({ pe_prev_entry: entry, pe_prev_entry_cookie: u64 }), 1),
  nad_last_entry: bool,
});

export const directoryChanges = masked('notify_mask', {
  NOTIFY4_CHANGE_CHILD_ATTRS: changed,
  NOTIFY4_CHANGE_DIR_ATTRS: changed,
  NOTIFY4_REMOVE_ENTRY: removed,
  NOTIFY4_ADD_ENTRY: added,
  NOTIFY4_RENAME_ENTRY: struct({ nrn_old_entry: removed, nrn_new_entry: added }),
  NOTIFY4_CHANGE_COOKIE_VERIFIER: struct({ nv_old_cookieverf: verifier, nv_new_cookieverf: verifier }),
});

export const deviceChanges = masked(
  'notify_mask',
  {
    NOTIFY_DEVICEID4_CHANGE: struct({
      ndc_layouttype: layoutType,
      ndc_deviceid: deviceId,
      ndc_immediate: bool,
    }),
    NOTIFY_DEVICEID4_DELETE: struct({ ndd_layouttype: layoutType, ndd_deviceid: deviceId }),
  },
  1,
);
