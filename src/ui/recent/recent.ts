/** The recent captures. A store that is full or unavailable turns them off, and nothing here ever throws. */
import type { CaptureStatus } from '../../worker/messages';
import { useStore } from '../state/store';
import { type Database, type RecentCapture, withDatabase } from './database';

/** A larger capture is copied only when the user asks. */
export const LARGEST_UNASKED_COPY = 100e6;
const MOST_BYTES_COPIED = 500e6;
const MOST_CAPTURES = 12;

async function newestFirst(database: Database): Promise<RecentCapture[]> {
  return (await database.getAll('captures')).sort((a, b) => b.openedAt - a.openedAt);
}

/** Changes the store, and shows the list as it then is. */
async function change(edit: (database: Database) => Promise<unknown>): Promise<void> {
  const recent = await withDatabase(async (database) => {
    await edit(database);
    return newestFirst(database);
  }).catch(() => null);
  useStore.setState({ recent });
}

async function remove(database: Database, fingerprint: string): Promise<void> {
  await database.delete('copies', fingerprint);
  await database.delete('captures', fingerprint);
}

/** Drops the oldest entries and copies. Copies that the user asked for are not counted against the others. */
async function trim(database: Database): Promise<void> {
  let bytes = 0;
  for (const [position, entry] of (await newestFirst(database)).entries()) {
    if (position >= MOST_CAPTURES) await remove(database, entry.fingerprint);
    else if (
      entry.copied &&
      entry.size <= LARGEST_UNASKED_COPY &&
      (bytes += entry.size) > MOST_BYTES_COPIED
    ) {
      await database.delete('copies', entry.fingerprint);
      await database.put('captures', { ...entry, copied: false });
    }
  }
}

export function listRecent(): Promise<void> {
  return change(async () => {});
}

/** Lists a capture, with a copy of `files` if any are given and there is room. */
export function remember(capture: CaptureStatus, files: File[], src?: string[]): Promise<void> {
  const { fingerprint, names, size, exchanges } = capture;
  return change(async (database) => {
    let copied = (await database.getKey('copies', fingerprint)) !== undefined;
    if (!copied && files.length > 0) {
      copied = await database.put('copies', files, fingerprint).then(
        () => true,
        () => false,
      );
    }
    await database.put('captures', {
      fingerprint,
      names,
      size,
      exchanges,
      openedAt: Date.now(),
      copied,
      src,
    });
    await trim(database);
  });
}

export function forget(fingerprint: string): Promise<void> {
  return change((database) => remove(database, fingerprint));
}

export function forgetAll(): Promise<void> {
  return change((database) => Promise.all([database.clear('copies'), database.clear('captures')]));
}

/** What is known of a capture: its entry, and its files if a copy was kept. */
export function recall(fingerprint: string): Promise<{ entry?: RecentCapture; files?: File[] }> {
  return withDatabase(async (database) => ({
    entry: await database.get('captures', fingerprint),
    files: await database.get('copies', fingerprint),
  })).catch(() => ({}));
}
