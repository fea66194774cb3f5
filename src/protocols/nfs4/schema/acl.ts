import { array, type Infer, shownAs, struct, text, u32 } from '../../../xdr';
import { flagWord } from './combinators';

const TYPES = ['ALLOW', 'DENY', 'AUDIT', 'ALARM']; // RFC 8881, 6.2.1

// Each with its mask and its letter in `nfs4_getfacl`, in the order in which that prints them.
const FLAGS = {
  FILE_INHERIT: [0x1, 'f'],
  DIRECTORY_INHERIT: [0x2, 'd'],
  NO_PROPAGATE_INHERIT: [0x4, 'n'],
  INHERIT_ONLY: [0x8, 'i'],
  SUCCESSFUL_ACCESS: [0x10, 'S'],
  FAILED_ACCESS: [0x20, 'F'],
  IDENTIFIER_GROUP: [0x40, 'g'],
  INHERITED: [0x80, 'I'],
} as const;

const RIGHTS = {
  READ_DATA: [0x1, 'r'],
  WRITE_DATA: [0x2, 'w'],
  APPEND_DATA: [0x4, 'a'],
  DELETE_CHILD: [0x40, 'D'],
  DELETE: [0x10000, 'd'],
  EXECUTE: [0x20, 'x'],
  READ_ATTRIBUTES: [0x80, 't'],
  WRITE_ATTRIBUTES: [0x100, 'T'],
  READ_NAMED_ATTRS: [0x8, 'n'],
  WRITE_NAMED_ATTRS: [0x10, 'N'],
  READ_ACL: [0x20000, 'c'],
  WRITE_ACL: [0x40000, 'C'],
  WRITE_OWNER: [0x80000, 'o'],
  SYNCHRONIZE: [0x100000, 'y'],
  WRITE_RETENTION: [0x200, ''],
  WRITE_RETENTION_HOLD: [0x400, ''],
} as const;

type Bits = Readonly<Record<string, readonly [number, string]>>;

function masksOf(bits: Bits): Record<string, number> {
  return Object.fromEntries(Object.entries(bits).map(([name, [mask]]) => [name, mask]));
}

function letters(value: number, bits: Bits): string {
  return Object.values(bits)
    .map(([mask, letter]) => (value & mask ? letter : ''))
    .join('');
}

const entry = struct({
  type: shownAs(u32, (type) => `${TYPES[type] ?? 'unknown'} (${type})`),
  flag: flagWord(masksOf(FLAGS)),
  access_mask: flagWord(masksOf(RIGHTS)),
  who: text(),
});

/** As `nfs4_getfacl` writes it: `A:fd:OWNER@:rwatTcCy`. */
function entryText({ type, flag, access_mask, who }: Infer<typeof entry>): string {
  return `${'ADUL'[type] ?? type}:${letters(flag, FLAGS)}:${who}:${letters(access_mask, RIGHTS)}`;
}

export const accessControlEntry = shownAs(entry, entryText);

export const flaggedAcl = struct({
  na41_flag: flagWord({ AUTO_INHERIT: 0x1, PROTECTED: 0x2, DEFAULTED: 0x4 }),
  na41_aces: array(accessControlEntry), // RFC 8881, 6.4.3.2
});

export const aclSupport = flagWord({ ALLOW_ACL: 0x1, DENY_ACL: 0x2, AUDIT_ACL: 0x4, ALARM_ACL: 0x8 });
