import { hasSignature } from '../signature';
import type { Window } from '../window';
import { isSkippable } from './input';

/**
 * Expands one stream, or several in a row. A chunk lasts until the next is asked for. It yields all that it
 * can before it throws: a `CutOff` if the input ends early, else an Error that says what is wrong.
 */
export type Expander = (input: Window) => AsyncGenerator<Uint8Array>;

export interface Compression {
  matches(head: Uint8Array): boolean;
  /** Most captures need no decompressor, so each is loaded only when it is met. */
  load(): Promise<Expander>;
}

export const gzip: Compression = {
  matches: (head) => hasSignature(head, '\x1f\x8b'),
  load: async () => (await import('./gzip')).expandGzip,
};

export const COMPRESSIONS: readonly Compression[] = [
  gzip,
  {
    // pzstd starts with a skippable frame.
    matches: (head) => hasSignature(head, '\x28\xb5\x2f\xfd') || isSkippable(head, 0),
    load: async () => (await import('./zstd')).expandZstd,
  },
  {
    matches: (head) => hasSignature(head, '\x04\x22\x4d\x18') || hasSignature(head, '\x02\x21\x4c\x18'),
    load: async () => (await import('./lz4')).expandLz4,
  },
  {
    matches: (head) => hasSignature(head, 'BZh') && head[3] > 0x30 && head[3] <= 0x39,
    load: async () => (await import('./bzip2')).expandBzip2,
  },
];
