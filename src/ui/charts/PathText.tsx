import type { ReactNode } from 'react';
import { visible } from '../../output';

/** A path that gives up its directories before its last part when there is no room. */
export function PathText({ path }: { path: string }): ReactNode {
  const text = visible(path);
  const last = text.lastIndexOf('/', text.length - 2);
  return (
    <span className="path-text" title={text}>
      {last > 0 && <span className="ellipsis muted">{text.slice(0, last)}</span>}
      <span className="ellipsis">{text.slice(Math.max(last, 0))}</span>
    </span>
  );
}
