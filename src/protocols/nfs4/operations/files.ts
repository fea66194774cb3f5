// Handles, names, attributes and contents: the operations that keep no state on the server.

import { Flavor } from '../../../rpc';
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
  PUTFH: operation('other', { object: fileHandle }, {}), // RFC 8881, 18.19
  PUTROOTFH: operation('mount', {}, {}), // RFC 8881, 18.21
  PUTPUBFH: operation('mount', {}, {}), // RFC 8881, 18.20
  SAVEFH: operation('other', {}, {}), // RFC 8881, 18.28
  RESTOREFH: operation('other', {}, {}), // RFC 8881, 18.27
  GETFH: operation('inquire', {}, { object: fileHandle }), // RFC 8881, 18.8

  LOOKUP: operation('lookup', { objname: component }, {}), // RFC 8881, 18.13
  LOOKUPP: operation('lookup', {}, {}), // RFC 8881, 18.14
  OPENATTR: operation('inquire', { createdir: bool }, {}), // RFC 8881, 18.17
  READDIR: operation(
    'readdir', // RFC 8881, 18.23
    { cookie: u64, cookieverf: verifier, dircount: u32, maxcount: u32, attr_request: attributeMask },
    { cookieverf: verifier, reply: listing },
  ),
  CREATE: operation(
    'create', // RFC 8881, 18.4
    { objtype: objectToCreate, objname: component, createattrs: attributes },
    { cinfo: changeInfo, attrset: attributeMask },
  ),
  LINK: operation('link', { newname: component }, { cinfo: changeInfo }), // RFC 8881, 18.9
  REMOVE: operation('remove', { target: component }, { cinfo: changeInfo }), // RFC 8881, 18.25
  RENAME: operation(
    'rename', // RFC 8881, 18.26
    { oldname: component, newname: component },
    { source_cinfo: changeInfo, target_cinfo: changeInfo },
  ),
  SECINFO: operation('inquire', { name: component }, { flavors }), // RFC 8881, 18.29
  SECINFO_NO_NAME: operation('inquire', { style: securityStyle }, { flavors }), // RFC 8881, 18.45

  ACCESS: operation('access', { access }, { supported: access, access }), // RFC 8881, 18.1
  GETATTR: operation('getattr', { attr_request: attributeMask }, { obj_attributes: attributes }), // RFC 8881, 18.7
  SETATTR: {
    action: 'setattr', // RFC 8881, 18.30
    args: struct({ stateid: stateId, obj_attributes: attributes }),
    // The one result that is not a union: a failure too says which attributes were set.
    result: struct({ status: nfsstat4, attrsset: attributeMask }),
  },
  VERIFY: operation('inquire', { obj_attributes: attributes }, {}), // RFC 8881, 18.31
  NVERIFY: operation('inquire', { obj_attributes: attributes }, {}), // RFC 8881, 18.15
  READLINK: operation('readlink', {}, { link: text() }), // RFC 8881, 18.24

  GETXATTR: operation('inquire', { gxa_name: component }, { gxr_value: readableOpaque }), // RFC 8276, 8.4.1
  SETXATTR: operation(
    'setattr', // RFC 8276, 8.4.2
    { sxa_option: xattrOption, sxa_key: component, sxa_value: readableOpaque },
    { sxr_info: changeInfo },
  ),
  LISTXATTRS: operation(
    'inquire', // RFC 8276, 8.4.3
    { lxa_cookie: u64, lxa_maxcount: u32 },
    { lxr_cookie: u64, lxr_names: array(component), lxr_eof: bool },
  ),
  REMOVEXATTR: operation('setattr', { rxa_name: component }, { rxr_info: changeInfo }), // RFC 8276, 8.4.4

  READ: operation('read', { stateid: stateId, offset: u64, count: u32 }, { eof: bool, data: fileData }), // RFC 8881, 18.22
  WRITE: operation(
    'write', // RFC 8881, 18.32
    { stateid: stateId, offset: u64, stable: stability, data: fileData },
    { count: u32, committed: stability, writeverf: verifier },
  ),
  COMMIT: operation('commit', { offset: u64, count: u32 }, { writeverf: verifier }), // RFC 8881, 18.3

  ILLEGAL: operation('other', {}, {}), // RFC 8881, 18.52
} satisfies Definitions;
