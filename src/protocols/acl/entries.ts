// POSIX draft ACLs as NFS_ACL carries them.
import { array, i32, type Infer, shownAs, struct, type Survived, u32, type XdrReader } from '../../xdr';
import { listText, said, sentence, type Sentences } from '../explain/readable';

const DEFAULT_ENTRY = 0x1000;
/** As getfacl writes them; `true` where the entry names a user or a group. */
const TAGS: Record<number, [string, boolean]> = {
  0x01: ['user', false],
  0x02: ['user', true],
  0x04: ['group', false],
  0x08: ['group', true],
  0x10: ['mask', false],
  0x20: ['other', false],
};
const PARTS = ['the ACL', 'its length', 'the default ACL', "the default ACL's length"];
const MOST_SHOWN = 16;

function entryText({ type = 0, id, perm = 0 }: { type?: number; id?: number; perm?: number }): string {
  const [tag, isNamed] = TAGS[type & ~DEFAULT_ENTRY] ?? [`type ${type}`, true];
  return `${tag}:${isNamed ? id : ''}:${perm & 4 ? 'r' : '-'}${perm & 2 ? 'w' : '-'}${perm & 1 ? 'x' : '-'}`;
}

export function maskText(mask: number): string {
  return listText(PARTS.filter((_, bit) => mask & (1 << bit))) || 'nothing';
}

export const aclMask = shownAs(u32, (mask) => `${mask} (${maskText(mask)})`);

const aclent = shownAs(struct({ type: u32, id: u32, perm: u32 }), entryText);

const exactSecattr = struct({
  mask: aclMask,
  aclcnt: i32,
  aclent: array(aclent),
  dfaclcnt: i32,
  dfaclent: array(aclent),
});

/** Linux's server sets aside room for four entries even if it sends none, and may leave old bytes in it. */
const RESERVED_BYTES = 4 * 12;

function skipUnusedRoom(reader: XdrReader): void {
  if (reader.remaining === RESERVED_BYTES) reader.at = reader.end;
  while (reader.remaining >= 4 && reader.view.getUint32(reader.at) === 0) reader.at += 4;
}

/** Always ends its message. Linux sends all the room that it set aside for the entries, used or not. */
export const secattr: typeof exactSecattr = {
  ...exactSecattr,
  read(reader) {
    const value = exactSecattr.read(reader);
    skipUnusedRoom(reader);
    return value;
  },
  skip(reader) {
    exactSecattr.skip(reader);
    skipUnusedRoom(reader);
  },
};

export type Acl = Survived<Infer<typeof secattr>>;

function entriesText(entries: Acl['aclent'] = []): string | undefined {
  const whole = entries.filter((entry) => entry.perm !== undefined);
  const more = whole.length > MOST_SHOWN ? ` and ${whole.length - MOST_SHOWN} more` : '';
  return whole.slice(0, MOST_SHOWN).map(entryText).join(',') + more || undefined;
}

export function aclDetail(acl: Acl = {}): string {
  return said([entriesText(acl.aclent), sentence`default ${entriesText(acl.dfaclent)}`]).join('; ');
}

export function explainAcl(acl: Acl = {}): Sentences {
  return [
    sentence`The ACL is ${entriesText(acl.aclent)}.`,
    sentence`New files in this directory inherit ${entriesText(acl.dfaclent)}.`,
  ];
}
