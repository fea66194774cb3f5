import { closeSync, constants, createReadStream, openSync, readSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { type ByteInput, CaptureError } from '../capture';
import { systemReason } from './system-error';

const OPEN_FILES = 32;

function unreadable(path: string, error: unknown): CaptureError {
  return new CaptureError(`Cannot read ${path}: ${systemReason(error)}.`);
}

/** Opens files as sources, and keeps only a few descriptors however many files there are. */
export class FileSources {
  private readonly descriptors = new Map<string, number>();

  /** A pipe or a device, as from `<(ssh ...)`, gives a stream. */
  open(path: string): ByteInput {
    const name = basename(path);
    let stats;
    try {
      stats = statSync(path);
    } catch (error) {
      throw unreadable(path, error);
    }
    if (stats.isDirectory())
      throw new CaptureError(`${path} is a folder; name the capture files in it instead.`);
    if (!stats.isFile()) return { name, chunks: chunksOf(path, stats.isFIFO()) };
    // A file that is still being written is read as far as it went when it was opened.
    const { size } = stats;
    return {
      name,
      size,
      readInto: async (target, position) =>
        this.read(path, target.subarray(0, Math.max(0, size - position)), position),
    };
  }

  close(): void {
    for (const descriptor of this.descriptors.values()) closeSync(descriptor);
    this.descriptors.clear();
  }

  /** Synchronous, because the way through the thread pool costs more than most reads do. */
  private read(path: string, target: Uint8Array, position: number): number {
    try {
      let descriptor = this.descriptors.get(path);
      if (descriptor === undefined) {
        if (this.descriptors.size >= OPEN_FILES) this.close();
        descriptor = openSync(path, 'r');
        this.descriptors.set(path, descriptor);
      }
      return target.length === 0 ? 0 : readSync(descriptor, target, 0, target.length, position);
    } catch (error) {
      throw unreadable(path, error);
    }
  }
}

async function* chunksOf(path: string, isPipe: boolean): AsyncGenerator<Uint8Array> {
  try {
    if (!isPipe) return yield* createReadStream(path);
    // A file stream that waits on a silent pipe blocks a thread, and the process could not exit.
    const { Socket } = await import('node:net');
    yield* new Socket({ fd: openSync(path, constants.O_RDONLY | constants.O_NONBLOCK), writable: false });
  } catch (error) {
    throw unreadable(path, error);
  }
}
