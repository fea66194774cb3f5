import { type ComponentType, type ReactNode, useEffect, useState } from 'react';

/**
 * A component in a chunk of its own. Unlike `React.lazy` it does not suspend, which would hold it back for
 * 300 ms, and it renders at once if `preload` has been called in time.
 */
export function preloadable(load: () => Promise<ComponentType>): ComponentType & { preload(): void } {
  let Loaded: ComponentType | undefined;
  const fetchChunk = async (): Promise<void> => void (Loaded = await load());

  function Preloadable(): ReactNode {
    const [outcome, setOutcome] = useState<'loaded' | 'failed'>();
    const missing = !Loaded;
    useEffect(() => {
      if (missing)
        fetchChunk().then(
          () => setOutcome('loaded'),
          () => setOutcome('failed'),
        );
    }, [missing]);
    if (outcome === 'failed')
      throw new Error('A part of nfscope could not be fetched. Is its server still running?');
    return Loaded && <Loaded />;
  }
  // A failure shows when the component is needed.
  return Object.assign(Preloadable, { preload: () => void fetchChunk().catch(() => {}) });
}
