// The small types that many operations and attributes share: RFC 8881, 3.1 to 3.3.

import {
  array,
  bool,
  enumeration,
  type EnumSchema,
  fixedOpaque,
  i64,
  opaque,
  shownAs,
  struct,
  text,
  u32,
  u64,
  union,
} from '../../../xdr';
import { flavorName } from '../../../rpc';
import { statuses, type StatusName } from '../statuses';
import { clientIdText, handleText4, opaqueText, ownerText4, stateText, time4Text } from '../wording/values';

export const MAX_HANDLE = 128;
export const MAX_OWNER = 1024;
/** The bytes of a stateid after its sequence number. */
export const STATE_BYTES = 12;

export const nfsstat4 = statuses.schema as EnumSchema<StatusName>;

export const fileHandle = shownAs(opaque(MAX_HANDLE), handleText4);
export const component = text();
export const pathname = shownAs(array(component), (names) => `/${names.join('/')}`);
export const verifier = fixedOpaque(8);
export const sessionId = fixedOpaque(16);
export const deviceId = fixedOpaque(16);
export const clientId = shownAs(u64, clientIdText);

// Opaque to the protocol, but most often text, in whole or in part.
export const readableOpaque = shownAs(opaque(), opaqueText);
export const identity = shownAs(opaque(MAX_OWNER), opaqueText);

export const stateId = shownAs(struct({ seqid: u32, other: fixedOpaque(STATE_BYTES) }), stateText);
export const stateOwner = shownAs(struct({ clientid: clientId, owner: identity }), ownerText4);

export const duration = struct({ seconds: i64, nseconds: u32 });
export const time = shownAs(duration, time4Text);

export const changeInfo = struct({ atomic: bool, before: u64, after: u64 });
export const fileSystemId = struct({ major: u64, minor: u64 });
export const deviceNumbers = struct({ specdata1: u32, specdata2: u32 });
export const netAddress = struct({ na_r_netid: text(), na_r_addr: text() });

export const fileType = enumeration('nfs_ftype4', {
  NF4REG: 1,
  NF4DIR: 2,
  NF4BLK: 3,
  NF4CHR: 4,
  NF4LNK: 5,
  NF4SOCK: 6,
  NF4FIFO: 7,
  NF4ATTRDIR: 8,
  NF4NAMEDATTR: 9,
});

export const stability = enumeration('stable_how4', { UNSTABLE4: 0, DATA_SYNC4: 1, FILE_SYNC4: 2 });

export const securityFlavor = shownAs(u32, (flavor) => `${flavorName(flavor)} (${flavor})`);

export const gssService4 = enumeration('rpc_gss_svc_t', {
  RPC_GSS_SVC_NONE: 1,
  RPC_GSS_SVC_INTEGRITY: 2,
  RPC_GSS_SVC_PRIVACY: 3,
});

export const netLocation = union(
  'nl_type', // RFC 7862, 4.7
  enumeration('netloc_type4', { NL4_NAME: 1, NL4_URL: 2, NL4_NETADDR: 3 }),
  { NL4_NAME: { nl_name: text() }, NL4_URL: { nl_url: text() }, NL4_NETADDR: { nl_addr: netAddress } },
);
