import { blobScratch, type Scratch } from '../capture';

/** The DOM's types leave out what only a worker has. */
interface SyncAccess {
  write(bytes: Uint8Array, options: { at: number }): number;
  read(target: Uint8Array, options: { at: number }): number;
  close(): void;
}
type WorkerFileHandle = FileSystemFileHandle & { createSyncAccessHandle(): Promise<SyncAccess> };

const FOLDER = 'nfscope-scratch';

async function scratchFolder(create: boolean): Promise<FileSystemDirectoryHandle> {
  return (await navigator.storage.getDirectory()).getDirectoryHandle(FOLDER, { create });
}

async function fileScratch(): Promise<Scratch> {
  const folder = await scratchFolder(true);
  const name = crypto.randomUUID();
  const handle = (await folder.getFileHandle(name, { create: true })) as WorkerFileHandle;
  const file = await handle.createSyncAccessHandle();
  let size = 0;
  return {
    async append(bytes) {
      if (file.write(bytes, { at: size }) !== bytes.length) throw new Error('this browser’s storage is full');
      size += bytes.length;
    },
    async readInto(target, position) {
      file.read(target, { at: position });
    },
    async close() {
      file.close();
      await folder.removeEntry(name).catch(() => {});
    },
  };
}

/** Goes on in Blobs from where the file has no more room: a private window's quota is small. */
export function browserScratch(): Scratch {
  const blobs = blobScratch();
  let file: Scratch | null | undefined;
  let inFile = 0;
  let fileIsFull = false;
  return {
    async append(bytes) {
      // There is no private file system on plain http or under a file: address.
      if (file === undefined) file = await fileScratch().catch(() => null);
      if (file && !fileIsFull)
        fileIsFull = await file.append(bytes).then(
          () => false,
          () => true,
        );
      if (file && !fileIsFull) inFile += bytes.length;
      else await blobs.append(bytes);
    },
    readInto: (target, position) =>
      file && position < inFile ? file.readInto(target, position) : blobs.readInto(target, position - inFile),
    close: async () => void (await Promise.all([file?.close(), blobs.close()])),
  };
}

/** Removes what closed tabs left behind. A file that a living tab holds is locked, and stays. */
export async function sweepScratch(): Promise<void> {
  try {
    const folder = await scratchFolder(false);
    for await (const name of folder.keys()) await folder.removeEntry(name).catch(() => {});
  } catch {
    // Nothing was ever stored, or nothing can be.
  }
}
