import type { ReactNode } from 'react';

/** Holds a view's place until its first answer, and shows only if that takes long enough to notice. */
export function Working(): ReactNode {
  return (
    <div className="empty-state working" role="status">
      Counting the exchanges…
    </div>
  );
}
