// The zip packages read an archive from its start or from memory. Here each file must be a range that can be
// opened when its time comes, so that files merge by time, and an archive with no end must still be read.

import { viewOf } from '../../xdr';
import { type ByteSource, readAt, sizeOf, sliceSource } from '../source';
import type { Lister } from './archive';

const Signature = {
  Local: 0x04034b50,
  Descriptor: 0x08074b50,
  Central: 0x02014b50,
  End: 0x06054b50,
  End64: 0x06064b50,
  Locator64: 0x07064b50,
} as const;
const LOCAL_BYTES = 30;
const CENTRAL_BYTES = 46;
const END_BYTES = 22;
const END_64_BYTES = 56;
const LOCATOR_BYTES = 20;
const LONGEST_COMMENT = 0xffff;
/** A field that holds this has its real value in the zip64 extra field. */
const SEE_ZIP64 = 0xffffffff;
const Flag = { Encrypted: 1, SizesFollow: 8 } as const;
const DEFLATE = 8;
/** Stored, bzip2 and zstd: their data tells what it is. */
const SELF_EVIDENT_METHODS = [0, 12, 93];
const SEARCH_BYTES = 2 ** 20;

interface Entry {
  path: string;
  flags: number;
  method: number;
  crc: number;
  storedSize: number;
  size: number;
  /** Of its local header. */
  offset: number;
}

const uint64 = (view: DataView, at: number): number => Number(view.getBigUint64(at, true));

async function recordAt(
  archive: ByteSource,
  at: number,
  length: number,
  signature: number,
): Promise<DataView | null> {
  const view = viewOf(await readAt(archive, at, length));
  return view.byteLength === length && view.getUint32(0, true) === signature ? view : null;
}

/** Reads the fields that local and central headers share. `at` is that of the flags, and `rest` follows the header. */
function entryOf(header: DataView, at: number, rest: Uint8Array, offset: number): Entry {
  const nameLength = header.getUint16(at + 20, true);
  const entry = {
    path: new TextDecoder().decode(rest.subarray(0, nameLength)),
    flags: header.getUint16(at, true),
    method: header.getUint16(at + 2, true),
    crc: header.getUint32(at + 8, true),
    storedSize: header.getUint32(at + 12, true),
    size: header.getUint32(at + 16, true),
    offset,
  };
  const extras = viewOf(rest.subarray(nameLength));
  let extra = 0;
  while (extra + 4 <= extras.byteLength && extras.getUint16(extra, true) !== 1)
    extra += 4 + extras.getUint16(extra + 2, true);
  for (const field of ['size', 'storedSize', 'offset'] as const) {
    if (entry[field] !== SEE_ZIP64 || extra + 12 > extras.byteLength) continue;
    entry[field] = uint64(extras, extra + 4);
    extra += 8;
  }
  return entry;
}

const variableLength = (header: DataView, at: number): number =>
  header.getUint16(at, true) + header.getUint16(at + 2, true);

/** Where the central directory starts and ends, or null. */
async function findDirectory(archive: ByteSource, size: number): Promise<[number, number] | null> {
  const tailStart = Math.max(0, size - END_BYTES - LONGEST_COMMENT - LOCATOR_BYTES);
  const tail = viewOf(await readAt(archive, tailStart, size - tailStart));
  let at = tail.byteLength - END_BYTES;
  while (at >= 0 && tail.getUint32(at, true) !== Signature.End) at--;
  if (at < 0) return null;
  const zip64 = at >= LOCATOR_BYTES && tail.getUint32(at - LOCATOR_BYTES, true) === Signature.Locator64;
  const end = zip64 && (await recordAt(archive, uint64(tail, at - 12), END_64_BYTES, Signature.End64));
  const start = end ? uint64(end, 48) : tail.getUint32(at + 16, true);
  return [start, start + (end ? uint64(end, 40) : tail.getUint32(at + 12, true))];
}

/** Null if the directory is missing or unsound. */
async function readDirectory(archive: ByteSource, size: number): Promise<Entry[] | null> {
  const directory = await findDirectory(archive, size);
  if (!directory) return null;
  const entries: Entry[] = [];
  let stored = 0;
  for (let [at] = directory; at < directory[1];) {
    const header = await recordAt(archive, at, CENTRAL_BYTES, Signature.Central);
    if (!header) return null;
    const rest = await readAt(archive, at + CENTRAL_BYTES, variableLength(header, 28));
    const entry = entryOf(header, 8, rest, header.getUint32(42, true));
    entries.push(entry);
    // Entries that overlap would let a small archive be read over and over.
    stored += entry.storedSize;
    if (stored > size) return null;
    at += CENTRAL_BYTES + rest.length + header.getUint16(32, true);
  }
  return entries;
}

/** For an entry whose sizes follow its data: finds the descriptor that states its own distance from `data`. */
async function findDescriptor(archive: ByteSource, entry: Entry, data: number): Promise<void> {
  for (let start = data, length = 2 ** 12; ; length = Math.min(2 * length, SEARCH_BYTES)) {
    const view = viewOf(await readAt(archive, start, length + 24));
    for (let at = 0; at < length && at + 16 <= view.byteLength; at++) {
      if (view.getUint32(at, true) !== Signature.Descriptor) continue;
      entry.storedSize = start + at - data;
      if (view.getUint32(at + 8, true) !== entry.storedSize % 2 ** 32) continue;
      // A zip64 descriptor has longer sizes, so the next header comes eight bytes later.
      const long = at + 24 <= view.byteLength && view.getUint16(at + 16) !== 0x504b;
      entry.crc = view.getUint32(at + 4, true);
      entry.size = view.getUint32(at + (long ? 16 : 12), true);
      return;
    }
    start += length;
    if (view.byteLength < length) break;
  }
  entry.storedSize = Infinity;
}

/** Reads the entries from their local headers, as far as those go. */
async function walkEntries(archive: ByteSource): Promise<Entry[]> {
  const entries: Entry[] = [];
  for (let at = 0; at < Infinity;) {
    const header = await recordAt(archive, at, LOCAL_BYTES, Signature.Local);
    if (!header) break;
    const rest = await readAt(archive, at + LOCAL_BYTES, variableLength(header, 26));
    const entry = entryOf(header, 6, rest, at);
    const data = at + LOCAL_BYTES + rest.length;
    if (entry.flags & Flag.SizesFollow) await findDescriptor(archive, entry, data);
    entries.push(entry);
    at = data + entry.storedSize;
    if (entry.flags & Flag.SizesFollow && at < Infinity)
      at += (await recordAt(archive, at + 16, 4, Signature.Local)) ? 16 : 24;
  }
  return entries;
}

/** Deflated data becomes a gzip file with a header and a trailer, and so has its checksum verified. */
function asGzip(data: ByteSource, length: number, entry: Entry): ByteSource {
  const header = Uint8Array.of(0x1f, 0x8b, DEFLATE, 0, 0, 0, 0, 0, 0, 0);
  const trailer = new Uint8Array(length === entry.storedSize ? 8 : 0);
  if (trailer.length > 0) {
    viewOf(trailer).setUint32(0, entry.crc, true);
    viewOf(trailer).setUint32(4, entry.size, true);
  }
  return {
    name: data.name,
    size: header.length + length + trailer.length,
    async readInto(target, position) {
      const inData = position - header.length;
      if (inData >= 0 && inData < length) return data.readInto(target, inData);
      const part = (inData < 0 ? header.subarray(position) : trailer.subarray(inData - length)).subarray(
        0,
        target.length,
      );
      target.set(part);
      return part.length;
    },
  };
}

export const listZip: Lister = async function* (archive, warn) {
  const size = await sizeOf(archive);
  let entries = await readDirectory(archive, size);
  if (!entries) {
    warn('cut-off', `${archive.name} is cut off or corrupt at its end; the files before that were read.`);
    entries = await walkEntries(archive);
  }
  for (const entry of entries) {
    const { path, method } = entry;
    if (entry.storedSize === 0) continue;
    const header = await recordAt(archive, entry.offset, LOCAL_BYTES, Signature.Local);
    const problem =
      (!header && 'is corrupt') ||
      (entry.flags & Flag.Encrypted && 'is encrypted; extract it first with `unzip` or `7z x`') ||
      (method !== DEFLATE &&
        !SELF_EVIDENT_METHODS.includes(method) &&
        `is compressed by zip method ${method}; extract it first with \`7z x\``);
    if (!header || problem) {
      warn('skipped', `${path} in ${archive.name} ${problem}.`);
      continue;
    }
    const start = entry.offset + LOCAL_BYTES + variableLength(header, 26);
    const length = Math.max(0, Math.min(entry.storedSize, size - start));
    const data = sliceSource(archive, path, start, length);
    yield method === DEFLATE ? asGzip(data, length, entry) : data;
  }
};
