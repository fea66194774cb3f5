import { crc32, deflateRawSync } from 'node:zlib';

function words(...values: number[]): Buffer {
  const bytes = Buffer.alloc(values.length * 4);
  values.forEach((value, at) => bytes.writeUInt32LE(value, at * 4));
  return bytes;
}

const halves = (...values: number[]): Buffer =>
  Buffer.concat(values.map((value) => words(value).subarray(0, 2)));

/** A zip archive of these files, laid out as in section 4.3 of PKWARE's APPNOTE. Level 0 stores them as they are. */
export function zipOf(files: Record<string, Uint8Array>, level = 6): Buffer {
  const [members, directory]: Uint8Array[][] = [[], []];
  let offset = 0;
  for (const [path, bytes] of Object.entries(files)) {
    const name = Buffer.from(path);
    const data = level === 0 ? bytes : deflateRawSync(bytes, { level });
    const header = Buffer.concat([
      halves(20, 0, level === 0 ? 0 : 8, 0, 0x21),
      words(crc32(bytes), data.length, bytes.length),
      halves(name.length, 0),
    ]);
    directory.push(words(0x02014b50), halves(20), header, halves(0, 0, 0), words(0, offset), name);
    members.push(words(0x04034b50), header, name, data);
    offset += 4 + header.length + name.length + data.length;
  }
  const listed = Buffer.concat(directory);
  const count = Object.keys(files).length;
  const end = [words(0x06054b50), halves(0, 0, count, count), words(listed.length, offset), halves(0)];
  return Buffer.concat([...members, listed, ...end]);
}
