import type { StoredExchange, StoredMessage } from './decoded';
import { Flag } from './layouts';
import { ELIDED_AT, FIRST_PIECE, IS_CUT, PIECE_COUNT } from './placement';
import type { Trace } from './trace';

/** A read costs about as much as this many more bytes do, so pieces this close are read as one. */
const LARGEST_STRIDE = 64 * 1024;
const LARGEST_READ = 4 * 2 ** 20;
const READS_AT_ONCE = 16;
const NO_BYTES = new Uint8Array(0);

interface Piece {
  address: number;
  length: number;
  message: StoredMessage;
  /** Where it belongs in the message's bytes, or -1 if it is all of them. */
  offset: number;
}

/** Reads the bytes of these exchanges again, in as few reads as it can. */
export async function readMessages(trace: Trace, rows: ArrayLike<number>): Promise<StoredExchange[]> {
  const { flags, callAt, callAtHigh, callLength, replyAt, replyAtHigh, replyLength } =
    trace.exchanges.columns;
  const pieces: Piece[] = [];
  const stored: StoredExchange[] = [];
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index];
    const bits = flags[row];
    stored.push({
      row,
      call:
        bits & Flag.Call
          ? plan(
              trace,
              callAtHigh[row] * 2 ** 32 + callAt[row],
              callLength[row],
              bits & Flag.CallScattered,
              bits & Flag.CallIncomplete,
              pieces,
            )
          : null,
      reply:
        bits & Flag.Reply
          ? plan(
              trace,
              replyAtHigh[row] * 2 ** 32 + replyAt[row],
              replyLength[row],
              bits & Flag.ReplyScattered,
              bits & Flag.ReplyIncomplete,
              pieces,
            )
          : null,
    });
  }
  pieces.sort((a, b) => a.address - b.address);

  let reads: Promise<void>[] = [];
  for (let first = 0, next = 0; first < pieces.length; first = next) {
    const start = pieces[first].address;
    let end = start;
    while (
      next < pieces.length &&
      pieces[next].address - end <= LARGEST_STRIDE &&
      end - start < LARGEST_READ
    ) {
      end = Math.max(end, pieces[next].address + pieces[next++].length);
    }
    const group = pieces.slice(first, next);
    reads.push(trace.source.read(start, end - start).then((bytes) => share(bytes, start, group)));
    if (reads.length === READS_AT_ONCE) {
      await Promise.all(reads);
      reads = [];
    }
  }
  await Promise.all(reads);
  return stored;
}

function plan(
  trace: Trace,
  at: number,
  length: number,
  scattered: number,
  incomplete: number,
  pieces: Piece[],
): StoredMessage {
  const message: StoredMessage = {
    bytes: NO_BYTES,
    elidedAt: -1,
    length,
    incomplete: incomplete !== 0,
    cut: false,
  };
  if (!scattered) {
    pieces.push({ address: at, length, message, offset: -1 });
    return message;
  }
  const { value } = trace.pieces.columns;
  let offset = 0;
  for (let index = 0; index < value[at + PIECE_COUNT]; index++) {
    const piece = at + FIRST_PIECE + index * 2;
    pieces.push({ address: value[piece], length: value[piece + 1], message, offset });
    offset += value[piece + 1];
  }
  message.bytes = new Uint8Array(offset);
  message.elidedAt = value[at + ELIDED_AT];
  message.cut = value[at + IS_CUT] === 1;
  return message;
}

function share(bytes: Uint8Array, start: number, pieces: Piece[]): void {
  for (const { address, length, message, offset } of pieces) {
    const part = bytes.subarray(address - start, address - start + length);
    if (offset < 0) message.bytes = part;
    else message.bytes.set(part, offset);
    // The file has shrunk since it was indexed.
    if (part.length < length) message.incomplete = message.cut = true;
  }
}
