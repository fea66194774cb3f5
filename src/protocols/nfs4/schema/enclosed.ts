// NFSv4 wraps XDR in XDR: attribute values, layouts and notifications travel inside opaque bodies.

import { asXdrError, opaque, padded, type Schema, XdrError, type XdrReader, XdrWriter } from '../../../xdr';

/**
 * Reads a body's length, then runs `readBody` on a reader that ends where the body does. A body that is all
 * there and yet too short for its contents was sent wrong; it is not a message that ended early.
 * `argument` is passed on so that the index pass needs no closure.
 */
export function readWithin<Argument, T>(
  reader: XdrReader,
  readBody: (reader: XdrReader, argument: Argument) => T,
  argument: Argument,
): T {
  const length = reader.u32();
  const { at: start, end } = reader;
  const isWhole = length <= end - start;
  let value: T | undefined;
  if (isWhole) reader.end = start + length;
  try {
    value = readBody(reader, argument);
  } catch (thrown) {
    const error = asXdrError(thrown);
    if (error.fault !== 'short' || !isWhole) throw error;
    const overrun = new XdrError('invalid', `does not fit in its ${length}-byte body`, error.partial);
    overrun.path.push(...error.path);
    throw overrun;
  } finally {
    reader.end = end;
  }
  const unread = start + length - reader.at;
  if (isWhole && unread > 0) throw new XdrError('invalid', `${unread} bytes left over in its body`, value);
  if (padded(length) > end - start) throw new XdrError('short', '', value);
  reader.at = start + padded(length);
  return value;
}

export function writeWithin(writer: XdrWriter, writeBody: (writer: XdrWriter) => void): void {
  const body = new XdrWriter();
  writeBody(body);
  writer.opaque(body.toBytes());
}

export interface EnclosedSchema<T> extends Schema<T | ''> {
  readonly contents: Schema<T>;
}

const anyBytes = opaque();

/** An opaque body that holds `contents`, or is empty. */
export function enclosed<T extends object>(contents: Schema<T>): EnclosedSchema<T> {
  const isEmpty = (reader: XdrReader): boolean =>
    reader.remaining >= 4 && reader.view.getUint32(reader.at) === 0;
  return {
    shape: { kind: 'custom' },
    contents,
    read: (reader) =>
      isEmpty(reader) ? (anyBytes.read(reader) as '') : readWithin(reader, contents.read, null),
    skip: (reader) => (isEmpty(reader) ? anyBytes.skip(reader) : readWithin(reader, contents.skip, null)),
    write: (writer, value) => writeWithin(writer, (body) => value !== '' && contents.write(body, value)),
  };
}
