import { type Capture, CaptureError, type CaptureReport, type PacketSink, type ScanOptions } from './capture';
import { combineDigests, digest } from './fingerprint';
import type { PacketReader } from './formats/reader';
import { compareTimes, merge, type Time } from './merge';
import { pace } from './pace';
import { ReportBuilder } from './report';
import { type ByteSource, type ByteStream, readAt, type Scratch } from './source';
import { blobScratch, Store } from './store';
import { type CaptureFile, Unwrapper } from './unwrap';
import { Window } from './window';

/** Large enough that reads are cheap, and small enough to stay in the processor's cache. */
const CHUNK_BYTES = 2 ** 20;
const SMALLEST_CHUNK_BYTES = 2 ** 13;

export interface OpenOptions {
  /** Where expanded data goes; Blobs by default. Closing the capture closes it. */
  scratch?: Scratch;
  /** How much is read at a time. Tests make it tiny. */
  chunkBytes?: number;
}

interface PlacedFile extends CaptureFile {
  start: Time;
  digest: string;
}

/** Opens one or more files as one capture. Throws a CaptureError if there is nothing to read. */
export async function openCapture(
  sources: readonly (ByteSource | ByteStream)[],
  options: OpenOptions = {},
): Promise<Capture> {
  const store = new Store(options.scratch ?? blobScratch());
  try {
    if (sources.length === 0) throw new CaptureError('No capture file was given.');
    const unwrapper = new Unwrapper(store);
    const files: PlacedFile[] = [];
    for (const source of sources) {
      const file = await unwrapper.unwrap(source);
      files.push({ ...file, start: await firstTime(file), digest: digest(file.head) });
    }
    files.sort((a, b) => compareTimes(a.start, b.start) || (a.digest < b.digest ? -1 : 1));
    return new MergedCapture(sources, files, unwrapper, store, options.chunkBytes ?? CHUNK_BYTES);
  } catch (error) {
    await store.close();
    throw error;
  }
}

async function firstTime({ source, format }: CaptureFile): Promise<Time> {
  const window = new Window(source, SMALLEST_CHUNK_BYTES);
  const reader = new format.Reader(window, source.name, new ReportBuilder());
  while ((await reader.refill()) && !reader.next());
  window.close();
  return { seconds: reader.packet.seconds, nanoseconds: reader.packet.nanoseconds };
}

class MergedCapture implements Capture {
  readonly names: string[];
  readonly size: number;
  readonly fingerprint: string;
  /** The distance between the addresses of two files. */
  private readonly stride: number;

  constructor(
    sources: readonly (ByteSource | ByteStream)[],
    private readonly files: PlacedFile[],
    private readonly unwrapper: Unwrapper,
    private readonly store: Store,
    private readonly chunkBytes: number,
  ) {
    this.names = sources.map((source) => source.name);
    const sizes = sources.map((source) => ('size' in source ? source.size : null) ?? NaN);
    this.size = sizes.reduce((sum, size) => sum + size) || 0;
    this.fingerprint = combineDigests(files.map((file) => file.digest));
    this.stride = 2 ** Math.min(44, 53 - Math.ceil(Math.log2(files.length)));
  }

  async scan(sink: PacketSink, { signal, onProgress }: ScanOptions = {}): Promise<CaptureReport> {
    const { files } = this;
    const report = new ReportBuilder();
    const readers = new Set<PacketReader>();
    const consumed = new Float64Array(files.length);
    let total = 0;

    const openReader = (rank: number, open: number): PacketReader => {
      const { source, format } = files[rank];
      const share = Math.max(Math.floor(this.chunkBytes / open), SMALLEST_CHUNK_BYTES);
      const window = new Window(source, Math.min(this.chunkBytes, share));
      const reader = new format.Reader(window, source.name, report);
      reader.address = rank * this.stride;
      report.format(format.name);
      readers.add(reader);
      return reader;
    };

    const refill = async (reader: PacketReader, rank: number): Promise<boolean> => {
      if (reader.window.end > 0) {
        const now = files[rank].consumed(reader.window.position);
        total += now - consumed[rank];
        consumed[rank] = now;
        await onProgress?.(this.size > 0 ? Math.min(1, total / this.size) : null);
      }
      await pace();
      if (signal?.aborted) return false;
      if (await reader.refill()) return true;
      reader.window.close();
      readers.delete(reader);
      return false;
    };

    const stopped = (): boolean => signal?.aborted === true;
    try {
      await merge({ starts: files.map((file) => file.start), openReader, refill, stopped }, sink, report);
    } finally {
      for (const reader of readers) reader.window.close();
    }
    for (const { kind, message } of this.unwrapper.warnings) report.warn(kind, message);
    return report.build(stopped());
  }

  async read(address: number, length: number): Promise<Uint8Array> {
    const file = this.files.at(Math.floor(address / this.stride));
    return file ? readAt(file.source, address % this.stride, length) : new Uint8Array(0);
  }

  close(): Promise<void> {
    return this.store.close();
  }
}
