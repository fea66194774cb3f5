import { asXdrError } from './error';

/** A field of a message and the bytes that it occupies. */
export interface FieldNode {
  name: string;
  start: number;
  end: number;
  /** The value as a person reads it; empty where the children say it all. */
  text: string;
  children: FieldNode[];
  /** A length, and then the contents of a file unless those were left out. */
  isFileData?: true;
}

/** What the recorder needs of a schema. */
interface Readable<Reader, T> {
  readonly shape: { kind: string };
  read(reader: Reader): T;
  show?(value: T): string;
}

/** Builds the tree of fields while a message is read. */
export class FieldRecorder {
  readonly roots: FieldNode[] = [];
  private siblings = this.roots;

  record<Reader extends { at: number; end: number }, T>(
    reader: Reader,
    name: string,
    schema: Readable<Reader, T>,
  ): T {
    const siblings = this.siblings;
    const node: FieldNode = { name, start: reader.at, end: reader.at, text: '', children: [] };
    if (schema.shape.kind === 'fileData') node.isFileData = true;
    siblings.push(node);
    this.siblings = node.children;
    try {
      const value = schema.read(reader);
      node.text = value !== null && schema.show ? schema.show(value) : plainText(value);
      node.end = reader.at;
      return value;
    } catch (thrown) {
      const { fault, problem } = asXdrError(thrown);
      if (node.children.length === 0)
        node.text = fault === 'short' ? '(the message ends here)' : `(${problem})`;
      node.end = fault === 'short' ? reader.end : reader.at;
      throw thrown;
    } finally {
      this.siblings = siblings;
    }
  }
}

function plainText(value: unknown): string {
  if (value === null) return 'none';
  if (Array.isArray(value)) return value.length === 1 ? '1 item' : `${value.length} items`;
  return typeof value === 'object' ? '' : String(value);
}
