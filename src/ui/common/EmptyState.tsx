import type { ReactNode } from 'react';

/** Fills the place of something that has nothing to show, and says why and what to do. */
export function EmptyState({ title, children }: { title: string; children?: ReactNode }): ReactNode {
  return (
    <div className="empty-state">
      <strong>{title}</strong>
      {children}
    </div>
  );
}
