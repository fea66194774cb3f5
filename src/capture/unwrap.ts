import { CaptureError, type CaptureWarning } from './capture';
import { FORMATS } from './formats';
import type { Format } from './formats/reader';
import { type ByteSource, type ByteStream, readAt } from './source';
import { reasonOf, Spool, SpoolError } from './spool';
import type { Store } from './store';
import { Window } from './window';

/** One capture file, out of its wrappings. */
export interface CaptureFile {
  source: ByteSource;
  format: Format;
  head: Uint8Array;
  /** How far into the inputs a reader is that has come to `position`. */
  consumed(position: number): number;
}

export class Unwrapper {
  private readonly spools: Spool[] = [];
  constructor(private readonly store: Store) {}

  get warnings(): CaptureWarning[] {
    return this.spools.flatMap((spool) => spool.warning ?? []);
  }

  async unwrap(input: ByteSource | ByteStream): Promise<CaptureFile> {
    const outer = 'chunks' in input ? new Spool(input.name, this.store, () => input.chunks) : input;
    let source = outer;
    let consumed = (position: number): number => position;
    let head = await readAt(source, 0, 65536);
    if (head[0] === 0x1f && head[1] === 0x8b) {
      const { gunzip } = await import('./compression/gzip');
      const window = new Window(outer, 2 ** 18);
      const spool = new Spool(input.name, this.store, async function* () {
        try {
          yield* gunzip(window);
        } catch (error) {
          throw new SpoolError('corrupt', `${input.name} is corrupt (${reasonOf(error)}).`);
        }
      });
      this.spools.push(spool);
      source = spool;
      consumed = () => window.position;
      head = await readAt(source, 0, 65536);
    }
    const format = FORMATS.find((candidate) => candidate.matches(head));
    if (!format) throw new CaptureError(`${input.name} is not a pcap or pcapng file.`);
    return { source, format, head, consumed };
  }
}
