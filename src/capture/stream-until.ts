import type { ByteStream } from './source';

/** Ctrl-C reaches tcpdump too, which then writes out the packets that it still holds. */
const GRACE_MILLISECONDS = 300;

/** Ends a stream shortly after the signal, even if it is silent. */
export function streamUntil({ name, chunks }: ByteStream, signal: AbortSignal): ByteStream {
  async function* limited(): AsyncGenerator<Uint8Array> {
    const iterator = chunks[Symbol.asyncIterator]();
    let over = false;
    let giveUp = (): void => {};
    let timer: ReturnType<typeof setTimeout> | undefined;
    const startGrace = (): void => {
      timer = setTimeout(() => {
        over = true;
        giveUp();
      }, GRACE_MILLISECONDS);
    };
    if (signal.aborted) startGrace();
    signal.addEventListener('abort', startGrace);
    try {
      while (!over) {
        // Not Promise.race: a promise that stays pending would hold on to every chunk raced against it.
        const next = await new Promise<IteratorResult<Uint8Array> | null>((resolve, reject) => {
          giveUp = () => resolve(null);
          iterator.next().then(resolve, reject);
        });
        if (!next || next.done) return;
        yield next.value;
      }
    } finally {
      signal.removeEventListener('abort', startGrace);
      clearTimeout(timer);
      iterator.return?.().catch(() => {});
    }
  }
  return { name, chunks: limited() };
}
