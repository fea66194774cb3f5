import { Gunzip } from 'fflate';
import type { Window } from '../window';

const STEP_BYTES = 32 * 1024;

export async function* gunzip(input: Window): AsyncGenerator<Uint8Array> {
  const output: Uint8Array[] = [];
  const decoder = new Gunzip((bytes) => output.push(bytes));
  while (await input.fetch(1)) {
    const end = Math.min(input.end, input.at + STEP_BYTES);
    decoder.push(input.bytes.slice(input.at, end));
    input.at = end;
    yield* output.splice(0);
  }
}
