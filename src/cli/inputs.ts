import type { ByteStream } from '../capture';
import { UsageError } from './status';

export const isStandardInput = (file: string): boolean => file === '-' || file === '/dev/stdin';

/** The FILE arguments as paths, with standard input as a stream. */
export function inputsOf(files: readonly string[]): (string | ByteStream)[] {
  const uses = files.filter(isStandardInput).length;
  if (uses > 1) throw new UsageError('Standard input (-) can be read only once.');
  if (uses > 0 && process.stdin.isTTY)
    throw new UsageError(
      'Standard input is a terminal; pipe a capture in, as in `tcpdump -w - | nfscope summary -`.',
    );
  return files.map((file) =>
    isStandardInput(file) ? { name: 'standard input', chunks: process.stdin } : file,
  );
}
