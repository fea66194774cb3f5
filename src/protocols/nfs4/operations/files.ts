// Handles, names, attributes and contents: the operations that keep no state on the server.

import { Flavor } from '../../../rpc/header';
import {
  array,
  bool,
  enumeration,
  fileData,
  linkedList,
  opaque,
  shownAs,
  struct,
  text,
  u32,
  u64,
  union,
} from '../../../xdr';
import { attributeMask, attributes } from '../schema/attributes';
import { flagWord } from '../schema/combinators';
import {
  changeInfo,
  component,
  deviceNumbers,
  fileHandle,
  fileType,
  gssService4,
  nfsstat4,
  readableOpaque,
  securityFlavor,
  stability,
  stateId,
  verifier,
} from '../schema/types';
import { operation, type Definitions } from './definition';

const ACCESS_BITS = {
  read: 0x1,
  lookup: 0x2,
  modify: 0x4,
  extend: 0x8,
  delete: 0x10,
  execute: 0x20,
  'read xattrs': 0x40,
  'write xattrs': 0x80,
  'list xattrs': 0x100,
};

const access = flagWord(ACCESS_BITS);

export const objectToCreate = union(
  'type',
  fileType,
  { NF4LNK: { linkdata: text() }, NF4BLK: { devdata: deviceNumbers }, NF4CHR: { devdata: deviceNumbers } },
  {},
);

const listing = struct({
  entries: linkedList(
    shownAs(struct({ cookie: u64, name: component, attrs: attributes }), ({ name }) => name),
  ),
  eof: bool,
});

const flavors = array(
  union(
    'flavor',
    securityFlavor,
    { [Flavor.Gss]: { flavor_info: struct({ oid: opaque(), qop: u32, service: gssService4 }) } },
    {},
  ),
);

const securityStyle = enumeration('secinfo_style4', {
  SECINFO_STYLE4_CURRENT_FH: 0,
  SECINFO_STYLE4_PARENT: 1,
});

const xattrOption = enumeration('setxattr_option4', {
  SETXATTR4_EITHER: 0,
  SETXATTR4_CREATE: 1,
  SETXATTR4_REPLACE: 2,
});

export const FILE_OPERATIONS = {
  PUTFH: operation('other', { object: fileHandle }, {}),
  PUTROOTFH: operation('mount', {}, {}),
  PUTPUBFH: operation('mount', {}, {}),
  SAVEFH: operation('other', {}, {}),
  RESTOREFH: operation('other', {}, {}),
  GETFH: operation('inquire', {}, { object: fileHandle }),

  LOOKUP: operation('lookup', { objname: component }, {}),
  LOOKUPP: operation('lookup', {}, {}),
  OPENATTR: operation('inquire', { createdir: bool }, {}),
  READDIR: operation(
    'readdir',
    { cookie: u64, cookieverf: verifier, dircount: u32, maxcount: u32, attr_request: attributeMask },
    { cookieverf: verifier, reply: listing },
  ),
  CREATE: operation(
    'create',
    { objtype: objectToCreate, objname: component, createattrs: attributes },
    { cinfo: changeInfo, attrset: attributeMask },
  ),
  LINK: operation('link', { newname: component }, { cinfo: changeInfo }),
  REMOVE: operation('remove', { target: component }, { cinfo: changeInfo }),
  RENAME: operation(
    'rename',
    { oldname: component, newname: component },
    { source_cinfo: changeInfo, target_cinfo: changeInfo },
  ),
  SECINFO: operation('inquire', { name: component }, { flavors }),
  SECINFO_NO_NAME: operation('inquire', { style: securityStyle }, { flavors }),

  ACCESS: operation('access', { access }, { supported: access, access }),
  GETATTR: operation('getattr', { attr_request: attributeMask }, { obj_attributes: attributes }),
  SETATTR: {
    action: 'setattr',
    args: struct({ stateid: stateId, obj_attributes: attributes }),
    // The one result that is not a union: a failure too says which attributes were set.
    result: struct({ status: nfsstat4, attrsset: attributeMask }),
  },
  VERIFY: operation('inquire', { obj_attributes: attributes }, {}),
  NVERIFY: operation('inquire', { obj_attributes: attributes }, {}),
  READLINK: operation('readlink', {}, { link: text() }),

  GETXATTR: operation('inquire', { gxa_name: component }, { gxr_value: readableOpaque }),
  SETXATTR: operation(
    'setattr',
    { sxa_option: xattrOption, sxa_key: component, sxa_value: readableOpaque },
    { sxr_info: changeInfo },
  ),
  LISTXATTRS: operation(
    'inquire',
    { lxa_cookie: u64, lxa_maxcount: u32 },
    { lxr_cookie: u64, lxr_names: array(component), lxr_eof: bool },
  ),
  REMOVEXATTR: operation('setattr', { rxa_name: component }, { rxr_info: changeInfo }),

  READ: operation('read', { stateid: stateId, offset: u64, count: u32 }, { eof: bool, data: fileData }),
  WRITE: operation(
    'write',
    { stateid: stateId, offset: u64, stable: stability, data: fileData },
    { count: u32, committed: stability, writeverf: verifier },
  ),
  COMMIT: operation('commit', { offset: u64, count: u32 }, { writeverf: verifier }),

  ILLEGAL: operation('other', {}, {}),
} satisfies Definitions;
