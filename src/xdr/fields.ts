import { asXdrError } from './error';
import type { XdrReader } from './reader';
import type { Schema } from './schema';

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

/** Builds the tree of fields while a message is read. */
export class FieldRecorder {
  readonly roots: FieldNode[] = [];
  private siblings = this.roots;

  record<T>(reader: XdrReader, name: string, schema: Schema<T>): T {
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

/**
 * Reads one member of a structure or a list into `container`. On a fault, what survived stays in the
 * container, and the error learns where it happened.
 */
export function readMember(reader: XdrReader, container: object, key: string | number, schema: Schema): void {
  const members = container as Record<string | number, unknown>;
  try {
    members[key] = reader.recorder
      ? reader.recorder.record(reader, typeof key === 'number' ? `[${key}]` : key, schema)
      : schema.read(reader);
  } catch (thrown) {
    const error = asXdrError(thrown);
    if (error.partial !== undefined) members[key] = error.partial;
    error.partial = Object.keys(members).length > 0 ? container : undefined;
    error.path.unshift(key);
    throw error;
  }
}
