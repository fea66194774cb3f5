import type { Schema, XdrReader } from '../../../xdr';
import { Attributes, type Facts, type HandleId } from '../../facts';
import { attributes } from '../schema/attributes';
import { lowestBit, takeBitmap } from '../schema/bitmap';
import { readWithin } from '../schema/enclosed';
import { fileType, MAX_HANDLE } from '../schema/types';

const SCHEMAS: Schema[] = Object.values(attributes.fields);

// Literal numbers, so that the switch below becomes a jump table. A test holds them to the schema.
const TYPE = 1;
const SIZE = 4;
const FILEHANDLE = 19;
const FILEID = 20;
const MAXREAD = 30;
const MAXWRITE = 31;
const MODE = 33;
const NUMLINKS = 35;
const OWNER = 36;
const OWNER_GROUP = 37;
const TIME_METADATA = 52;
const TIME_MODIFY = 53;

const PLAIN_SIZES = Uint8Array.from(SCHEMAS, (schema) => schema.plainSize ?? 0);

/** What the index wants of one `fattr4`. Every reply has one, so it is read by hand into one reused object. */
export class ScannedAttributes {
  readonly values = new Attributes();
  /** The bytes of the `filehandle` attribute; a length of -1 if there is none. */
  handleAt = 0;
  handleLength = -1;
  private maxRead = NaN;
  private maxWrite = NaN;
  private hasValues = false;
  private maskAt = 0;
  private maskEnd = 0;

  clear(): this {
    this.values.clear();
    this.maxRead = this.maxWrite = NaN;
    this.hasValues = false;
    return this;
  }

  /** Adds to what is there. What was read before a fault stays. */
  scan(reader: XdrReader): void {
    this.handleLength = -1;
    this.maskAt = takeBitmap(reader);
    this.maskEnd = reader.at;
    readWithin(reader, ScannedAttributes.scanValues, this);
  }

  report(facts: Facts, handle: HandleId): void {
    if (this.hasValues) facts.attributes(handle, this.values);
    if (this.maxRead >= 0 || this.maxWrite >= 0) facts.transferLimits(handle, this.maxRead, this.maxWrite);
  }

  private static scanValues(reader: XdrReader, into: ScannedAttributes): void {
    for (let at = into.maskAt, first = 0; at < into.maskEnd; at += 4, first += 32) {
      for (let word = reader.view.getInt32(at); word !== 0; word &= word - 1) {
        const bit = first + lowestBit(word);
        if (bit >= SCHEMAS.length) return void reader.take(reader.remaining);
        into.scanValue(reader, bit);
      }
    }
  }

  private scanValue(reader: XdrReader, bit: number): void {
    const { values } = this;
    switch (bit) {
      case TYPE:
        values.type = fileType.readCode(reader);
        break;
      case SIZE:
        values.size = reader.u64();
        break;
      case FILEID:
        values.fileid = reader.u64Key();
        break;
      case MODE:
        values.mode = reader.u32() & 0o7777;
        break;
      case NUMLINKS:
        values.links = reader.u32();
        break;
      case OWNER:
        values.uid = readNumericName(reader);
        break;
      case OWNER_GROUP:
        values.gid = readNumericName(reader);
        break;
      case TIME_METADATA:
        values.ctime = readSeconds(reader);
        break;
      case TIME_MODIFY:
        values.mtime = readSeconds(reader);
        break;
      case FILEHANDLE:
        this.handleLength = reader.opaque(MAX_HANDLE);
        this.handleAt = reader.opaqueAt;
        return;
      case MAXREAD:
        this.maxRead = reader.u64();
        return;
      case MAXWRITE:
        this.maxWrite = reader.u64();
        return;
      default:
        if (PLAIN_SIZES[bit] > 0) reader.take(PLAIN_SIZES[bit]);
        else SCHEMAS[bit].skip(reader);
        return;
    }
    this.hasValues = true;
  }
}

const DIGIT_ZERO = 0x30;
const MOST_DIGITS = 10;

/** Without Kerberos, owners are mostly sent as numbers in decimal. NaN for a name such as `ann@example.org`. */
function readNumericName(reader: XdrReader): number {
  const length = reader.opaque();
  if (length === 0 || length > MOST_DIGITS) return NaN;
  let id = 0;
  for (let at = reader.opaqueAt, end = at + length; at < end; at++) {
    const digit = reader.bytes[at] - DIGIT_ZERO;
    if (digit < 0 || digit > 9) return NaN;
    id = id * 10 + digit;
  }
  return id <= 0xffffffff ? id : NaN;
}

function readSeconds(reader: XdrReader): number {
  const { view } = reader;
  const at = reader.take(12);
  return view.getInt32(at) * 2 ** 32 + view.getUint32(at + 4) + view.getUint32(at + 8) / 1e9;
}
