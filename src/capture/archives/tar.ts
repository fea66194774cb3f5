import { CAPTURE_LIMITS } from '../limits';
import { hasSignature } from '../signature';
import { type ByteSource, readAt, sliceSource } from '../source';
import { isTarHeader, type Lister, TAR_BLOCK_BYTES } from './archive';

const Type = { LongName: 'L', Extended: 'x' } as const;
const FILE_TYPES = ['0', '\0', '7'];
const SEARCH_BYTES = 2 ** 16;
const LONGEST_METADATA = 2 ** 16;

const textOf = (bytes: Uint8Array): string => new TextDecoder().decode(bytes).split('\0', 1)[0];

function sizeIn(header: Uint8Array): number {
  const field = header.subarray(124, 136);
  // From 8 GB on, GNU tar writes a binary number in place of octal digits.
  if (field[0] & 0x80) return field.subarray(1).reduce((size, byte) => size * 256 + byte, 0);
  return Math.max(0, parseInt(textOf(field), 8) || 0);
}

function pathIn(header: Uint8Array): string {
  const folder = hasSignature(header, 'ustar\0', 257) ? textOf(header.subarray(345, 500)) : '';
  return (folder && `${folder}/`) + textOf(header.subarray(0, 100));
}

/** The position of the next header, or -1. */
async function findHeader(archive: ByteSource, from: number): Promise<number> {
  for (let start = from; start - from < CAPTURE_LIMITS.corruptBytes; start += SEARCH_BYTES) {
    const bytes = await readAt(archive, start, SEARCH_BYTES);
    for (let at = 0; at < bytes.length; at += TAR_BLOCK_BYTES)
      if (bytes[at] !== 0 && isTarHeader(bytes.subarray(at, at + TAR_BLOCK_BYTES))) return start + at;
    if (bytes.length < SEARCH_BYTES) break;
  }
  return -1;
}

export const listTar: Lister = async function* (archive, warn) {
  /** What the entries before a file say about it. */
  let given: { path?: string; size?: string } = {};
  for (let at = 0; ;) {
    const header = await readAt(archive, at, TAR_BLOCK_BYTES);
    if (header.length < TAR_BLOCK_BYTES) return;
    if (!isTarHeader(header)) {
      // Blocks of zeros end an archive, but another may have been appended.
      if (header.some((byte) => byte !== 0))
        warn('corrupt', `${archive.name} is corrupt at byte ${at}; a file in it may be missed.`);
      at = await findHeader(archive, at);
      if (at < 0) return;
      continue;
    }
    at += TAR_BLOCK_BYTES;
    const type = String.fromCharCode(header[156]);
    const size = Number(given.size ?? sizeIn(header));
    if (type === Type.LongName || type === Type.Extended) {
      const text = textOf(await readAt(archive, at, Math.min(size, LONGEST_METADATA)));
      given =
        type === Type.LongName
          ? { path: text }
          : { path: /^\d+ path=(.*)$/m.exec(text)?.[1], size: /^\d+ size=(\d{1,15})$/m.exec(text)?.[1] };
    } else {
      const path = given.path ?? pathIn(header);
      given = {};
      if (FILE_TYPES.includes(type) && size > 0) {
        const whole = (await readAt(archive, at + size - 1, 1)).length === 1;
        if (!whole && !archive.warning)
          warn('cut-off', `${archive.name} is cut off in the middle of ${path}.`);
        yield sliceSource(archive, path, at, whole ? size : (archive.size ?? at) - at);
      }
    }
    at += Math.ceil(size / TAR_BLOCK_BYTES) * TAR_BLOCK_BYTES;
  }
};
