import { useEffect, useState } from 'react';

const NOTICEABLE_MS = 250;

/**
 * Whether a wait has gone on for long enough to be shown. A delay in CSS would do, but the browser gives
 * what is about to be animated a layer at once, and paints all of it again, even if the wait is short.
 */
export function useLasting(isWaiting = true): boolean {
  const [hasLasted, setHasLasted] = useState(false);
  useEffect(() => {
    if (!isWaiting) return undefined;
    const timer = setTimeout(setHasLasted, NOTICEABLE_MS, true);
    return () => {
      clearTimeout(timer);
      setHasLasted(false);
    };
  }, [isWaiting]);
  return isWaiting && hasLasted;
}
