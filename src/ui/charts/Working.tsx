import type { ReactNode } from 'react';
import { useLasting } from '../common/useLasting';

/** Holds a view's place until its first answer, and shows only if that takes long enough to notice. */
export function Working(): ReactNode {
  const isShown = useLasting();
  return (
    <div className="empty-state" role="status">
      {isShown && 'Counting the exchanges…'}
    </div>
  );
}
