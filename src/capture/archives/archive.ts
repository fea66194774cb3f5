import type { CaptureWarning } from '../capture';
import type { ByteSource } from '../source';

/**
 * Gives the files in an archive, each named by its path there. One that is compressed is given as a compressed
 * file that its content identifies.
 */
export type Lister = (
  archive: ByteSource,
  warn: (kind: CaptureWarning['kind'], message: string) => void,
) => AsyncGenerator<ByteSource>;

export const TAR_BLOCK_BYTES = 512;

/** Old tar files have no signature, but every header has a checksum. */
export function isTarHeader(block: Uint8Array): boolean {
  if (block.length < TAR_BLOCK_BYTES) return false;
  let sum = 0;
  for (let at = 0; at < TAR_BLOCK_BYTES; at++) sum += at >= 148 && at < 156 ? 0x20 : block[at];
  return sum === parseInt(String.fromCharCode(...block.subarray(148, 156)), 8);
}
