import { slicePieces } from '../net';
import type { Message } from '../rpc';
import { padded, type XdrReader } from '../xdr';
import type { Trace } from './trace';

/**
 * A message that is not simply its length in bytes at one address is described in `Trace.pieces`: these three
 * values, and then an address and a length for each piece.
 */
export const PIECE_COUNT = 0;
export const ELIDED_AT = 1;
export const IS_CUT = 2;
export const FIRST_PIECE = 3;

/** Less file data than this is cheaper to read again than to describe a way around. */
const SMALLEST_ELISION = 512;

function canElide(message: Message, reader: XdrReader): boolean {
  return reader.dataAt >= 0 && reader.dataLength >= SMALLEST_ELISION && message.elidedAt < 0;
}

/** Whether the message's address and length are enough to read it again. */
export function isPlain(message: Message, reader: XdrReader, mostBytes: number): boolean {
  const kept = message.end - message.start;
  return message.pieces === null && !message.cut && kept <= mostBytes && !canElide(message, reader);
}

/**
 * Records where the bytes of a message lie, leaving out the file data that `reader` has just met and all but
 * the first `mostBytes`. Returns the position of that record, or -1 if the message is plain.
 */
export function place(
  table: Trace['pieces'],
  message: Message,
  reader: XdrReader,
  mostBytes: number,
): number {
  if (isPlain(message, reader, mostBytes)) return -1;
  const kept = message.end - message.start;
  let pieces = message.pieces ?? [message.address, kept];
  let elidedAt = message.elidedAt < 0 ? -1 : message.elidedAt - message.start;
  const dataEnd = reader.dataAt - message.start + padded(reader.dataLength);
  if (canElide(message, reader) && dataEnd <= message.length) {
    const whole = pieces;
    elidedAt = reader.dataAt - message.start;
    slicePieces(whole, 0, elidedAt, (pieces = []));
    slicePieces(whole, dataEnd, kept - dataEnd, pieces);
  } else if (kept > mostBytes) {
    const whole = pieces;
    slicePieces(whole, 0, mostBytes, (pieces = []));
  }
  const position = table.length;
  for (let count = 0; count < FIRST_PIECE + pieces.length; count++) table.append();
  const { value } = table.columns;
  value[position + PIECE_COUNT] = pieces.length / 2;
  value[position + ELIDED_AT] = elidedAt;
  value[position + IS_CUT] = message.cut || kept > mostBytes ? 1 : 0;
  for (let at = 0; at < pieces.length; at++) value[position + FIRST_PIECE + at] = pieces[at];
  return position;
}
