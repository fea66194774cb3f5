import {
  asXdrError,
  type Fields,
  fromHex,
  type InferFields,
  readMember,
  type Schema,
  toHex,
  type XdrReader,
  type XdrWriter,
} from '../../../xdr';
import { bitmap, type BitmapSchema } from './bitmap';
import { readWithin, writeWithin } from './enclosed';

/**
 * The values from the first unknown bit on. Nothing says where one ends and the next begins, so they stay
 * together, as hex.
 */
type Undecoded = { mask: string[]; values: string };

type MaskedValues<F> = Partial<InferFields<F>> & { undecoded?: Undecoded };

export interface MaskedSchema<F extends Fields = Fields> extends Schema<MaskedValues<F>> {
  readonly mask: BitmapSchema;
  readonly fields: F;
}

/** Reads under a name in the tree of fields, without keeping the value under that name. */
function readAside<T>(reader: XdrReader, name: string, schema: Schema<T>): T {
  if (reader.recorder) return reader.recorder.record(reader, name, schema);
  return schema.read(reader);
}

function undecoded(mask: string[]): Schema<Undecoded> {
  const skip = (reader: XdrReader): number => reader.take(reader.remaining);
  return {
    shape: { kind: 'custom' },
    read: (reader) => ({ mask, values: toHex(reader.bytes, skip(reader), reader.end) }),
    skip,
    write: (writer, { values }) => writer.fixed(fromHex(values)),
    show: ({ values }) => `${mask.join(', ')}: ${values}`,
  };
}

/**
 * A mask, then an opaque body with one value for each bit that is set, as one object by the bits' names.
 * `fields` are in the order of their bits, which start at `firstBit`.
 */
export function masked<F extends Fields>(maskName: string, fields: F, firstBit = 0): MaskedSchema<F> {
  const mask = bitmap([...new Array<undefined>(firstBit).fill(undefined), ...Object.keys(fields)]);
  const readValues = (reader: XdrReader, names: string[]): MaskedValues<F> => {
    const values = {};
    for (let at = 0; at < names.length; at++) {
      const schema = fields[names[at]];
      if (schema) {
        readMember(reader, values, names[at], schema);
      } else {
        readMember(reader, values, 'undecoded', undecoded(names.slice(at)));
        break;
      }
    }
    return values;
  };
  const read = (reader: XdrReader): MaskedValues<F> => {
    let names;
    try {
      names = readAside(reader, maskName, mask);
    } catch (thrown) {
      asXdrError(thrown).path.unshift(maskName);
      throw thrown;
    }
    return readWithin(reader, readValues, names);
  };
  const write = (writer: XdrWriter, { undecoded: rest, ...values }: MaskedValues<F>): void => {
    const known = values as Record<string, unknown>;
    const names = Object.keys(known).sort((a, b) => mask.bitOf(a) - mask.bitOf(b));
    mask.write(writer, [...names, ...(rest?.mask ?? [])]);
    writeWithin(writer, (body) => {
      for (const name of names) fields[name].write(body, known[name]);
      if (rest) undecoded(rest.mask).write(body, rest);
    });
  };
  return { shape: { kind: 'custom' }, mask, fields, read, skip: read, write };
}
