import type { Capture, ScanOptions } from '../capture/capture';
import { openCapture } from '../capture/open';
import type { ByteSource, ByteStream } from '../capture/source';
import { FileSources } from './file-source';
import { tempFileScratch } from './temp-scratch';

/** `openCapture` under Node: a string is a path, and expanded data goes to a temporary file. */
export async function openFiles(
  inputs: readonly (string | ByteSource | ByteStream)[],
  watch: ScanOptions = {},
): Promise<Capture> {
  const files = new FileSources();
  const temp = tempFileScratch();
  const close = (): Promise<void> => {
    files.close();
    return temp.close();
  };
  const sources = inputs.map((input) => (typeof input === 'string' ? files.open(input) : input));
  return openCapture(sources, { ...watch, scratch: { ...temp, close } });
}
