// Single values as people read them, in the tree of fields and in snoop's lines.

import { fromHex, toText } from '../../../xdr';
import { timeText } from '../../explain/readable';
import { crc32, snoopHash4 } from '../../handle-hashes';

export function hash4(hex: string | undefined): string | undefined {
  return hex === undefined ? undefined : snoopHash4(fromHex(hex));
}

export function handleText4(hex: string): string {
  return `${hex} (FH=${hash4(hex)})`;
}

/** In hex, as servers log it. */
export function clientIdText(decimal: string): string {
  return `0x${BigInt(decimal).toString(16).padStart(16, '0')}`;
}

/** As text if all of it is printable. */
export function opaqueText(hex: string): string {
  const text = toText(fromHex(hex));
  return /\p{Cc}|\\x/u.test(text) ? hex : text;
}

/** An owner's bytes mean nothing to a reader, so a checksum of them tells one owner from another. */
export function ownerText4({ clientid, owner }: { clientid: string; owner: string }): string {
  return `owner ${crc32(fromHex(owner)).toString(16).padStart(8, '0')} of client ID ${clientIdText(clientid)}`;
}

export interface StateId {
  seqid?: number;
  other?: string;
}

const ZEROS = '00'.repeat(12);
const ONES = 'ff'.repeat(12);
const LAST_SEQID = 0xffffffff;

/** snoop's label. It has no words for the two special stateids that NFSv4.1 added. */
export function stateLabel({ seqid, other }: StateId = {}): string | undefined {
  if (other === ZEROS && seqid === 0) return 'SPC0';
  if (other === ZEROS && seqid === 1) return 'CURRENT';
  if (other === ZEROS && seqid === LAST_SEQID) return 'INVALID';
  if (other === ONES) return 'SPC1';
  return other && `${hash4(other)}:${seqid}`;
}

const SPECIAL_STATES: Record<string, string> = {
  SPC0: 'anonymous: no open or lock',
  SPC1: 'anonymous, and to be let past locks',
  CURRENT: 'the one that an earlier operation gave',
  INVALID: 'none: the state is gone',
};

export function stateText(state: StateId): string {
  const label = stateLabel(state) ?? '';
  return SPECIAL_STATES[label] ?? label;
}

export function time4Text({ seconds, nseconds }: { seconds?: string; nseconds?: number }): string {
  return timeText(Number(seconds ?? 0), nseconds);
}

const SHARES = ['nothing', 'reading', 'writing', 'reading and writing'];
const WISHES = [
  '',
  'a read delegation',
  'a write delegation',
  'any delegation',
  'no delegation',
  'to stop waiting',
];

export function shareWords(share: number): string {
  return SHARES[share & 3];
}

/** From NFSv4.1 on, the second byte says which delegation the client would like. */
export function shareText4(share: number): string {
  const wish = WISHES[(share >> 8) & 0xff];
  return wish ? `${shareWords(share)}; wants ${wish}` : shareWords(share);
}

/** `192.0.2.21 port 49153`, from a universal address (RFC 5665, 5.2.3), whose last two numbers are the port. */
export function uaddrText(address: string | undefined): string | undefined {
  const parts = address && /^(.*)\.(\d{1,3})\.(\d{1,3})$/.exec(address);
  return parts ? `${parts[1]} port ${Number(parts[2]) * 256 + Number(parts[3])}` : address;
}

/** The length that means "to the end of the file". */
export const ALL_BYTES = '18446744073709551615';
